"""The weld in 3D."""
