"""Two-dimensional linear elasticity on a section. Imported only when it is asked for.

Points are complex numbers x + iz in mm. Every curve runs with the air on its left.

A section becomes a noise-free `surface`, which the `solver` closes into a body and divides into boundary elements.
Kt is read on a surface with the fitted toes, and Kf under one that follows the points.
"""
