"""Results -> figures, HTML and the 3D view."""
