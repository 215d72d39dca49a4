"""Two-dimensional linear elasticity on a section. Imported only when it is asked for.

Points are complex numbers x + iz in mm. Every curve runs with the air on its left.

A section becomes a noise-free `_surface`, then one of the closed `_bodies`, which `_solve` meshes
and hands to the boundary elements of `_bem`.
"""
