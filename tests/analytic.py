"""A butt weld in closed form, on a regular grid. It shares no code with the simulator."""

import numpy as np


def profile(y, radius=1.0, angle=35.0, width=16.0):
    """A flat plate, toe arcs that start at ±width/2, and a circular cap tangent to them."""
    turn = np.radians(angle)
    inward = width / 2 - np.abs(y)
    cap_radius = (width / 2 - radius * np.sin(turn)) / np.sin(turn)
    toe = radius - np.sqrt(radius**2 - np.clip(inward, 0, radius * np.sin(turn)) ** 2)
    cap = height(angle, width) - cap_radius + np.sqrt(np.clip(cap_radius**2 - y**2, 0, None))
    return np.where(inward > radius * np.sin(turn), cap, toe)


def height(angle=35.0, width=16.0):
    """Whatever the toe radius: two tangent arcs of one turn span one chord."""
    return width / 2 * np.tan(np.radians(angle) / 2)


def grid(length=8.0, spacing=0.05, along=0.125, noise=0.0, seed=0, width=16.0, **shape):
    """(rows, columns, 3) points, with x along the weld. A callable in `shape` is a function of x."""
    x, y = np.meshgrid(
        np.arange(0, length + along / 2, along), np.arange(-width / 2 - 8, width / 2 + 8, spacing), indexing="ij"
    )
    z = profile(y, width=width, **{name: value(x) if callable(value) else value for name, value in shape.items()})
    return np.stack([x, y, z + np.random.default_rng(seed).normal(0, noise, z.shape)], axis=-1)


def triangles(points):
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    return np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])


def write_stl(path, corners):
    records = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
    records["corners"] = corners
    path.write_bytes(bytes(80) + np.uint32(len(corners)).tobytes() + records.tobytes())
    return path
