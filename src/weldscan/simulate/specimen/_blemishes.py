"""Local faults of the surface or the scan: spatter, pores, holes and the end crater."""

from dataclasses import dataclass

import numpy as np

from weldscan.simulate.specimen._curve import Curves
from weldscan.simulate.specimen._specimen import Specimen, random_stream

_SPATTER_RADII_MM = (0.3, 0.9)
_HOLE_RADII_MM = (0.4, 1.5)
_PORE_RADII_MM = (0.3, 0.8)
_PORE_SHARES = (0.25, 0.75)  # of the way over the bead
_PORE_ASPECT = 0.8  # depth over radius
_REACH_MM = 6.0  # from the toe; further out they would trouble no measurement
_SPATTER_ASPECT = 0.9  # height over radius
_CRATER_RADIUS, _CRATER_INSET, _CRATER_DEPTH = 0.25, 0.6, 0.06  # as shares of the bead's width


@dataclass(frozen=True)
class Spot:
    """A ball round a point of the surface."""

    position: float
    point: complex
    radius: float

    def distance(self, positions: np.ndarray, points: np.ndarray) -> np.ndarray:
        return np.hypot(positions - self.position, np.abs(points - self.point))

    def dome(self, positions: np.ndarray, points: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(self.radius**2 - self.distance(positions, points) ** 2, 0))


@dataclass(frozen=True)
class Blemishes:
    spatter: list[Spot]
    holes: list[Spot]
    craters: list[Spot]
    pores: list[Spot]

    def lift(self, positions: np.ndarray, points: np.ndarray) -> np.ndarray:
        """How far each point moves towards the air."""
        lift = np.zeros(len(points))
        for spot in _near(self.spatter, positions):
            lift = np.maximum(lift, _SPATTER_ASPECT * spot.dome(positions, points))
        for spot in _near(self.pores, positions):
            pit = _PORE_ASPECT * spot.dome(positions, points)
            lift = np.where(pit > 0, np.minimum(lift, -pit), lift)
        for spot in _near(self.craters, positions):
            dish = np.cos(np.pi / 2 * np.minimum(spot.distance(positions, points) / spot.radius, 1)) ** 2
            lift -= _CRATER_DEPTH / _CRATER_RADIUS * spot.radius * dish
        return lift


def touched(spots: list[Spot], positions: np.ndarray, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
    inside = np.zeros(len(points), bool)
    for spot in _near(spots, positions):
        inside |= spot.distance(positions, points) < spot.radius + margin
    return inside


def _near(spots: list[Spot], positions: np.ndarray) -> list[Spot]:
    low, high = positions.min(initial=np.inf), positions.max(initial=-np.inf)
    return [spot for spot in spots if low - spot.radius < spot.position < high + spot.radius]


def make_blemishes(specimen: Specimen) -> Blemishes:
    random = random_stream(specimen.options, "blemishes")
    spatter = _beside_toes(specimen, specimen.options.spatter, _SPATTER_RADII_MM, random)
    holes = _beside_toes(specimen, specimen.options.holes, _HOLE_RADII_MM, random)
    return Blemishes(spatter, holes, _craters(specimen), _pores(specimen))


def _pores(specimen: Specimen) -> list[Spot]:
    options, random = specimen.options, random_stream(specimen.options, "pores")
    if not (count := options.pores):
        return []
    inset = min(specimen.length / 2, (options.run_out + specimen.widest / 2 if options.run_out is not None else 2))
    positions = random.uniform(inset, specimen.length - inset, count)
    if options.form == "profile":
        positions[:] = specimen.length / 2
    rows, shares = np.arange(count), random.uniform(*_PORE_SHARES, count)
    beads = [Curves(weld.pieces) for weld in specimen.outline(positions).welds]
    choices = np.array([bead.at(rows, shares * bead.ends[:, -1])[0] for bead in beads])
    points = choices[random.integers(len(choices), size=count), rows]
    return [Spot(*values) for values in zip(positions, points, random.uniform(*_PORE_RADII_MM, count), strict=True)]


def _beside_toes(specimen: Specimen, count: int, radii: tuple[float, float], random: np.random.Generator) -> list[Spot]:
    positions = random.uniform(0, specimen.length, count)
    if specimen.options.form == "profile":
        positions[:] = specimen.length / 2
    away = random.uniform(0, min(_REACH_MM, specimen.options.plate / 2), count)
    seats = [(weld.toes, (weld.seat.left, weld.seat.right)) for weld in specimen.outline(positions).welds]
    choices = np.array([toes[side] + plates[side].arm * away for toes, plates in seats for side in (0, 1)])
    points = choices[random.integers(len(choices), size=count), np.arange(count)]
    return [Spot(*values) for values in zip(positions, points, random.uniform(*radii, count), strict=True)]


def _craters(specimen: Specimen) -> list[Spot]:
    if specimen.options.run_out is None:
        return []
    position = specimen.length - specimen.options.run_out - _CRATER_INSET * specimen.widest
    craters = []
    for weld in specimen.outline(np.array([position])).welds:
        chord = (weld.toes[1] - weld.toes[0])[0]
        crest = weld.toes[0][0] + chord / 2 + 1j * chord / abs(chord) * weld.height[0]
        craters.append(Spot(position, crest, _CRATER_RADIUS * abs(chord)))
    return craters
