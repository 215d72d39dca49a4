"""One place of one weld, more closely: its stress in 3D, and its shape for the user's own solver."""
