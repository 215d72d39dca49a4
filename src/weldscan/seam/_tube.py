"""Sections across a tube are developed flat, so that its wall reads as a plate."""

import numpy as np


def rolled(x: np.ndarray, z: np.ndarray, bend: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """Put developed points back on a wall that touches the x axis at 0. `bend` is in 1/mm, positive if convex."""
    bend = np.nan_to_num(bend)
    turn = x * bend
    return x * (1 + bend * z) * np.sinc(turn / np.pi), z * np.cos(turn) - x * turn / 2 * np.sinc(turn / 2 / np.pi) ** 2


def unrolled(x: np.ndarray, z: np.ndarray, bend: float) -> tuple[np.ndarray, np.ndarray]:
    """The reverse of `rolled`, for a bend that is not 0."""
    return np.arctan2(bend * x, 1 + bend * z) / bend, (np.hypot(bend * x, 1 + bend * z) - 1) / bend
