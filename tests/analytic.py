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


def bent_profile(bends, half_width=8.0, step=0.002):
    """(y, z) of a bead whose toes are a row of (least radius, turn in degrees) bends, under a circular cap.

    A bend's curvature rises and falls as a half sine. (0, length) is a straight run.
    """
    curvature = []
    for radius, turn in bends:
        length = abs(np.radians(turn)) * radius * np.pi / 2 if radius else turn
        wave = np.sin(np.linspace(0, np.pi, round(length / step) + 1))
        curvature.append(wave * np.radians(turn) / (wave.sum() * step) if radius else 0 * wave)
    angles = np.concatenate(curvature).cumsum() * step
    toe = (step * np.exp(1j * angles)).cumsum() - half_width
    cap_radius, turned = -toe[-1].real / np.sin(angles[-1]), np.linspace(angles[-1], 0, 3000)[1:]
    cap = -cap_radius * np.sin(turned) + 1j * (toe[-1].imag + cap_radius * (np.cos(turned) - np.cos(angles[-1])))
    left = np.concatenate([[-half_width - 8, -half_width], toe, cap])
    y = np.arange(-half_width - 8, half_width + 8, step)
    return y, np.interp(-np.abs(y), left.real, left.imag)


def scanned(y, z, spacing, along, noise, blur=0.0, grain=0.0, shake=0.0, length=9.0, seed=0):
    """(rows, columns, 3) points of a profile drawn out along x, as a height-measuring scanner gives them."""
    from scipy.ndimage import gaussian_filter

    rng = np.random.default_rng(seed)
    x, across = np.meshgrid(np.arange(0, length + along / 2, along), np.arange(y[0], y[-1], spacing), indexing="ij")
    speckle = gaussian_filter(rng.normal(size=x.shape), (grain / along, grain / spacing), mode="wrap")
    sideways, up = rng.normal(0, shake, (2, len(x), 1))
    heights = np.interp(across + sideways, y, gaussian_filter(z, blur / (y[1] - y[0]), mode="nearest"))
    return np.stack([x, across, heights + up + noise * speckle / speckle.std()], axis=-1)
