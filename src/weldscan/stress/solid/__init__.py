"""Three-dimensional linear elasticity round one toe. Only `_solve` needs NGSolve.

The section's closed body is drawn out along the weld, and its surface near the toe is moved onto the scan.
Points of a section are complex, x + iz. The model's axes are X across the weld, Y up and Z along it, in mm.
"""
