"""A first look at the whole scan, and the small sketch of it in which welds are sought."""
