"""3D vectors as tuples, which kernels keep in registers."""

import math

import numpy as np

from weldscan._compiled.jit import leaf

Vec = tuple[float, float, float]


@leaf
def vec(array: np.ndarray) -> Vec:
    return array[0], array[1], array[2]


@leaf
def row(array: np.ndarray, index: int) -> Vec:
    return array[index, 0], array[index, 1], array[index, 2]


@leaf
def corner(elements: np.ndarray, index: int, which: int, scale: float) -> Vec:
    """One corner of a triangle, or a cloud's point, in mm and double precision."""
    return elements[index, which, 0] * scale, elements[index, which, 1] * scale, elements[index, which, 2] * scale


@leaf
def put(array: np.ndarray, a: Vec) -> None:
    array[0], array[1], array[2] = a


@leaf
def minus(a: Vec, b: Vec) -> Vec:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@leaf
def times(a: Vec, factor: float) -> Vec:
    return a[0] * factor, a[1] * factor, a[2] * factor


@leaf
def moved(a: Vec, direction: Vec, distance: float) -> Vec:
    return a[0] + direction[0] * distance, a[1] + direction[1] * distance, a[2] + direction[2] * distance


@leaf
def dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@leaf
def cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@leaf
def length(a: Vec) -> float:
    return math.sqrt(dot(a, a))


@leaf
def unit(a: Vec) -> Vec:
    return times(a, 1 / length(a))


@leaf
def centre_of(a: Vec, b: Vec, c: Vec) -> Vec:
    return times(moved(moved(a, b, 1.0), c, 1.0), 1 / 3)


@leaf
def longest_squared(a: Vec, b: Vec, c: Vec) -> float:
    """Of a triangle's edges."""
    ab, ac, bc = minus(b, a), minus(c, a), minus(c, b)
    return max(dot(ab, ab), max(dot(ac, ac), dot(bc, bc)))


def units(vectors: np.ndarray) -> np.ndarray:
    """Normalise (..., 3) vectors, outside kernels."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a * b).sum(axis=-1)
