"""Tell a weld from other shapes."""
