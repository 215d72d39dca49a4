"""A seeded corpus of simulated parts, welded and not, with known answers. It shares no code with the simulator.

A shape is a function of a random generator and a point spacing. It returns a grid of (rows, columns, 3) points in mm,
and the true toe lines as (rows, 3) arrays. A section is an array of complex numbers, across + 1j * up.
"""

from typing import NamedTuple

import analytic
import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial.transform import Rotation

from weldscan import NoWeldError
from weldscan._settings import Settings
from weldscan.scan import read_scan
from weldscan.seam import find_seams

WELDED, UNWELDED = {}, {}


class Part(NamedTuple):
    scan: np.ndarray
    toes: np.ndarray
    """(n, 3) points along the true toes that are in view; empty if the part has no weld."""


def scanned(name, seed, form=None, noise=None, posed=True):
    """The part in a random pose, as a mesh, a cloud or laser lines, with 2 to 30 µm of partly smooth noise."""
    rng = np.random.default_rng([seed, *name.encode()])
    form, spacing = form or ("mesh", "cloud", "lines")[seed % 3], rng.uniform(0.1, 0.22)
    grid, toes = (WELDED | UNWELDED)[name](rng, spacing)
    normals = np.cross(np.gradient(grid, axis=0), np.gradient(grid, axis=1))
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True) + 1e-30
    size = np.exp(rng.uniform(np.log(0.002), np.log(0.03))) if noise is None else noise
    grid = grid + normals * size * _smooth_noise(rng, grid.shape[:2], rng.uniform(0, 1))[..., None]
    if form == "profile":
        return Part(grid[len(grid) // 2, :, 1:], np.empty((0, 3)))
    turn = Rotation.random(random_state=seed).as_matrix() if posed else np.eye(3)
    grid, toes = grid @ turn, np.concatenate([np.empty((0, 3)), *toes]) @ turn
    return Part(
        analytic.triangles(grid) if form == "mesh" else grid[:: 3 if form == "lines" else 1].reshape(-1, 3), toes
    )


def welded(shape):
    return WELDED.setdefault(shape.__name__.replace("_", " "), shape)


def unwelded(shape):
    name = shape.__name__.replace("_", " ")
    return UNWELDED.setdefault(name, lambda rng, spacing: (shape(rng, spacing), []))


def _smooth_noise(rng, shape, grain):
    noise = gaussian_filter(rng.normal(size=shape), grain, mode="wrap")
    return noise / noise.std()


def _waves(rng, along, size, shortest=4.0):
    """A column that wanders by about `size` along the weld."""
    periods, phases = shortest * np.exp(rng.uniform(0, 2, 6)), rng.uniform(0, 7, 6)
    return size * np.sin(2 * np.pi * along[:, None] / periods + phases).sum(axis=1, keepdims=True) / np.sqrt(3)


def _along(rng, spacing, low=25, high=50):
    return np.arange(0, rng.uniform(low, high), 2 * spacing)


def _straight(along, sections):
    sections = np.broadcast_to(sections, (len(along), sections.shape[-1]))
    return np.stack([along[:, None] + 0 * sections.real, sections.real, sections.imag], axis=-1)


def _polygon(corners, radii, spacing):
    """Even points along straight lines between corners, each inner one rounded to its radius."""
    corners, points = np.array(corners, complex), [[corners[0]]]
    for before, at, after, radius in zip(
        corners, corners[1:], corners[2:], np.broadcast_to(radii, len(corners) - 2), strict=False
    ):
        heading, turn = (at - before) / abs(at - before), np.angle((after - at) / (at - before))
        start, arm = at - heading * radius * np.tan(abs(turn) / 2), -1j * np.sign(turn) * heading * radius
        points.append(start - arm + arm * np.exp(1j * np.linspace(0, turn, 60)))
    points = np.concatenate([*points, corners[-1:]])
    lengths = np.r_[0, np.abs(np.diff(points)).cumsum()]
    return np.interp(np.arange(0, lengths[-1], spacing), lengths, points)


def _ramp(x, rounding=0.08):
    return rounding * np.logaddexp(0, x / rounding)


def _bead(rng, along, spacing, width, bulge, corner=0.0, plate=None, step=0.0, life=1.0, size=1.0):
    """Sections of a weld between plates that meet at `corner` degrees, and its toes. `life` scales its irregularity."""
    plate, tilt = plate or rng.uniform(8, 18), np.tan(np.radians(corner) / 2)
    y = np.arange(-1, 1, spacing / (width / 2 + plate) / np.hypot(1, tilt)) * (width / 2 + plate / np.hypot(1, tilt))
    left, right = (sign * size * (width / 2 + _waves(rng, along, 0.012 * width * life)) for sign in (-1, 1))
    share = 1 - _ramp(right - left - _ramp(y - left)) / (right - left)
    base = tilt * np.abs(y) + step * (y > 0)
    toes = [toe + 1j * (tilt * np.abs(toe) + step * (toe > 0)) for toe in (left, right)]
    plates = tilt * (_ramp(left - y) + _ramp(y - right))
    dome = 1 - np.abs(2 * share.clip(0, 1) - 1) ** rng.uniform(2, 3.5)
    ripples = 0.015 * life * np.sin(2 * np.pi * (along[:, None] / rng.uniform(1.2, 2.5) + 4 * (share - 0.5) ** 2))
    height = size * (bulge + _waves(rng, along, life * (0.04 + 0.04 * abs(bulge)))) + ripples
    z = toes[0].imag + share * (toes[1].imag - toes[0].imag) + plates + height * dome
    return y + 1j * (np.maximum(z, base) if corner > 35 else z), toes


def _weld(along, sections, toes, sweep=_straight):
    return sweep(along, sections), [sweep(along, toe)[:, 0] for toe in toes]


def _butt(rng, along, spacing, low=7, high=24, **shape):
    width = rng.uniform(low, high)
    return _bead(rng, along, spacing, width, width * rng.uniform(0.06, 0.15), **shape)


def _fillet(rng, along, spacing, bulge, **shape):
    width = rng.uniform(6, 14)
    return _bead(rng, along, spacing, width, bulge * width, **{"corner": 90} | shape)


@welded
def butt(rng, spacing):
    along = _along(rng, spacing)
    return _weld(along, *_butt(rng, along, spacing, corner=rng.uniform(-5, 5), step=rng.uniform(0, 0.8)))


@welded
def even_butt(rng, spacing):
    along = _along(rng, spacing)
    return _weld(along, *_butt(rng, along, spacing, life=0))


@welded
def multi_pass_butt(rng, spacing):
    along = _along(rng, spacing)
    sections, toes = _butt(rng, along, spacing, 20, 32)
    for valley in (toes[0].real / 3, toes[1].real / 3):
        sections = sections - 0.6j * np.exp(-np.abs(sections.real - valley))
    return _weld(along, sections, toes)


@welded
def low_bead_with_undercut(rng, spacing):
    along = _along(rng, spacing)
    sections, toes = _bead(rng, along, spacing, rng.uniform(12, 20), rng.uniform(0.9, 1.2))
    depth = rng.uniform(0.4, 0.9) + _waves(rng, along, 0.04)
    sections = sections - 1j * depth * np.exp(-(((sections.real - toes[0].real) / 0.7) ** 2))
    return _weld(along, sections, [toes[0] - 0.7, toes[1]])


@welded
def short_bead(rng, spacing):
    along = np.arange(0, 50, 2 * spacing)
    size = np.sqrt(((18 - np.abs(along[:, None] - 25)) / 4).clip(1e-4, 1))
    grid, toes = _weld(along, *_butt(rng, along, spacing, 7, 11, size=size))
    return grid, [toe[size[:, 0] > 0.1] for toe in toes]


@welded
def one_toe(rng, spacing):
    along = _along(rng, spacing)
    sections, toes = _butt(rng, along, spacing, 12, 24)
    return _weld(along, sections[:, sections[0].real < rng.uniform(-0.3, 0.6) * toes[1].real.mean()], toes[:1])


@welded
def convex_fillet(rng, spacing):
    along = _along(rng, spacing)
    return _weld(along, *_fillet(rng, along, spacing, rng.uniform(0.04, 0.12), corner=rng.uniform(70, 105)))


@welded
def flat_fillet(rng, spacing):
    along = _along(rng, spacing)
    return _weld(along, *_fillet(rng, along, spacing, 0))


@welded
def concave_fillet(rng, spacing):
    along = _along(rng, spacing)
    return _weld(along, *_fillet(rng, along, spacing, -rng.uniform(0.04, 0.09)))


@welded
def lap(rng, spacing):
    along, width = _along(rng, spacing), rng.uniform(5, 9)
    return _weld(along, *_bead(rng, along, spacing, width, 0.1 * width, step=width * rng.uniform(0.6, 0.9)))


@welded
def outside_corner(rng, spacing):
    along, width = _along(rng, spacing), rng.uniform(8, 14)
    return _weld(along, *_bead(rng, along, spacing, width, width * rng.uniform(0.38, 0.45), corner=-90))


def _round_a_tube(radius, slant):
    def sweep(along, sections):
        flat = (along[:, None] + 1j * sections.real) * np.exp(1j * slant)
        wall = (radius + sections.imag) * np.exp(1j * flat.imag / radius)
        return np.stack([flat.real, wall.imag, wall.real], axis=-1)

    return sweep


@welded
def seam_along_a_tube(rng, spacing):
    along = _along(rng, spacing)
    return _weld(along, *_butt(rng, along, spacing, 6, 11), _round_a_tube(rng.uniform(15, 45), 0))


@welded
def bead_at_a_slant_on_a_pipe(rng, spacing):
    along, sweep = _along(rng, spacing, 40, 70), _round_a_tube(rng.uniform(25, 60), rng.uniform(0.4, 1.0))
    return _weld(along, *_butt(rng, along, spacing, 7, 14), sweep)


def _round_a_block(spacing, length, breadth, rounding):
    """Positions, and a sweep that stands a fillet's section on the plate round an upright block."""
    half = complex(length, breadth) / 2
    corners = [-1j * half.imag, half.conjugate(), half, -half.conjugate(), -half, -1j * half.imag]
    edge = _polygon(corners, rounding, 0.01)
    outward = -1j * np.exp(1j * np.angle(np.gradient(edge)))
    along = np.r_[0, np.abs(np.diff(edge + 5 * outward)).cumsum()]
    rows = np.r_[np.searchsorted(along, np.arange(0, along[-1], 2 * spacing)), 0]

    def sweep(_, sections):
        upright = sections * np.exp(0.25j * np.pi)
        plan = edge[rows, None] - outward[rows, None] * upright.real
        return np.stack([plan.real, plan.imag, upright.imag + 0 * plan.real], axis=-1)

    return along[rows], sweep


@welded
def fillet_round_a_stiffener(rng, spacing):
    along, sweep = _round_a_block(spacing, rng.uniform(30, 50), rng.uniform(8, 16), rng.uniform(0.3, 2))
    return _weld(along, *_fillet(rng, along, spacing, 0.04, plate=10), sweep)


@welded
def fillet_round_a_stud(rng, spacing):
    diameter = rng.uniform(20, 35)
    along, sweep = _round_a_block(spacing, diameter, diameter, diameter / 2)
    return _weld(along, *_fillet(rng, along, spacing, 0.04, plate=10), sweep)


def _drawn(rng, spacing, corners, radii):
    """A rolled or machined section, slightly bowed and twisted as real stock is."""
    along = _along(rng, spacing)
    share = (along[:, None] / along[-1] - 0.5) * rng.uniform(-1, 1, 2)
    sections = _polygon(corners, radii, spacing) * np.exp(0.005j * share[:, :1]) + 0.2j * share[:, 1:] ** 2
    return _straight(along, sections)


def _field(spacing, height, size=25):
    x, y = np.meshgrid(np.arange(-size, size, 2 * spacing), np.arange(-size, size, 1.5 * spacing), indexing="ij")
    return np.stack([x, y, height(x, y)], axis=-1)


@unwelded
def rolled_angle(rng, spacing):
    return _drawn(rng, spacing, [-28, 0, 28j * np.exp(1j * rng.uniform(-0.3, 0.3))], rng.uniform(3, 12))


@unwelded
def bare_corner(rng, spacing):
    return _drawn(rng, spacing, [-20, 0, 20j], rng.uniform(0.1, 1))


@unwelded
def chamfer(rng, spacing):
    first, second = rng.uniform(3, 8, 2)
    return _drawn(rng, spacing, [-25, -first, -1j * second, -25j], rng.uniform(0.01, 1))


@unwelded
def rib(rng, spacing):
    top, flank = rng.uniform(2, 7), rng.uniform(2, 5) * np.exp(1j * rng.uniform(0.4, 1.1))
    foot, shoulder = top + flank.real, 1j * flank.imag
    return _drawn(rng, spacing, [-25, -foot, shoulder - top, shoulder + top, foot, 25], rng.uniform(0.01, 1))


@unwelded
def vee_groove(rng, spacing):
    half = rng.uniform(3, 8)
    return _drawn(rng, spacing, [-25, -half, -1j * half * rng.uniform(0.4, 1.2), half, 25], 0.3)


@unwelded
def tapered_step(rng, spacing):
    ramp = rng.uniform(4, 12) * np.exp(1j * rng.uniform(0.25, 0.9))
    return _drawn(rng, spacing, [-20, 0, ramp, ramp + 20], rng.uniform(0.01, 2))


@unwelded
def joggle(rng, spacing):
    ramp = rng.uniform(5, 8) * np.exp(1j * rng.uniform(0.4, 0.8))
    return _drawn(rng, spacing, [-20, 0, ramp, ramp + 20], rng.uniform(3, 5.5, 2))


@unwelded
def pressed_bead(rng, spacing):
    half = rng.uniform(6, 9)
    return _drawn(rng, spacing, [-28, -half, 1j * half * rng.uniform(0.4, 0.7), half, 28], half * 0.9)


@unwelded
def bar_with_round_edges(rng, spacing):
    half = complex(rng.uniform(12, 20), rng.uniform(6, 10))
    corners = [1j * half.imag, half, half.conjugate(), -half, -half.conjugate(), 1j * half.imag]
    return _drawn(rng, spacing, corners, rng.uniform(1.5, 4))


@unwelded
def tube(rng, spacing):
    radius = rng.uniform(12, 40)
    return _straight(_along(rng, spacing), radius * np.exp(-1j * np.arange(0, rng.uniform(2, 4), spacing / radius)))


@unwelded
def turned_shoulder(rng, spacing):
    diameter = rng.uniform(20, 35)
    along, sweep = _round_a_block(spacing, diameter, diameter, diameter / 2)
    return sweep(along, _polygon([-14 + 14j, 0, 14 + 14j], rng.uniform(3, 8), spacing)[None])


@unwelded
def boss(rng, spacing):
    breadth, height = rng.uniform(5, 13), rng.uniform(1, 3.5)
    length = breadth * rng.uniform(1, 1.6)
    return _field(spacing, lambda x, y: height * (1 - (x / length) ** 2 - (y / breadth) ** 2).clip(0), 30)


@unwelded
def corrugated_sheet(rng, spacing):
    period, depth = rng.uniform(12, 35), rng.uniform(0.05, 0.2)
    return _field(spacing, lambda _, y: depth * period * np.sin(2 * np.pi * y / period), 30)


@unwelded
def lumpy_casting(rng, spacing):
    grain = rng.uniform(2, 7) * np.array([rng.uniform(1, 4) / 2, 1 / 1.5]) / spacing
    return _field(spacing, lambda x, _: rng.uniform(0.2, 2) * _smooth_noise(rng, x.shape, grain), 30)


@unwelded
def plate_with_spatter(rng, spacing):
    drops = np.c_[rng.uniform(-22, 22, (25, 2)), rng.uniform(0.4, 1.5, 25)]
    return _field(
        spacing,
        lambda x, y: x * y / 2000 + sum(np.sqrt((r**2 - (x - a) ** 2 - (y - b) ** 2).clip(0)) for a, b, r in drops),
    )


def outcome(name, seed):
    """What the search makes of a part: for a welded one "found", "doubted", "missed" or "extra"; for an unwelded one
    "refused", "doubted" or "false"."""
    part, settings = scanned(name, seed), Settings.parse({})
    try:
        seams = find_seams(read_scan(part.scan, settings), settings).seams
    except NoWeldError:
        seams = ()
    sound = [seam for seam in seams if not seam.doubts]
    if name in UNWELDED:
        return "false" if sound else "doubted" if seams else "refused"
    right = [seam for seam in seams if _covers(seam.face, part.toes)]
    return "missed" if not right else "doubted" if right[0].doubts else "extra" if len(sound) > 1 else "found"


def _covers(stations, true_toes):
    """Whether 85 % of the toes found lie within 2 mm of a true one, and 85 % of those within 4 mm of one found."""
    toes = stations["toes"][stations["plate_lengths"] > 0]
    apart = np.linalg.norm(toes[:, None] - true_toes, axis=-1)
    return np.mean(apart.min(axis=1) < 2) > 0.85 and np.mean(apart.min(axis=0) < 4) > 0.85
