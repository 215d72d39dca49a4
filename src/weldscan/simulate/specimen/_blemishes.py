"""Local faults of the surface or the scan: spatter, holes and the end crater."""

from dataclasses import dataclass

import numpy as np

from weldscan.simulate.specimen._specimen import Specimen, random_stream

_SPATTER_RADII_MM = (0.3, 0.9)
_HOLE_RADII_MM = (0.4, 1.5)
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


@dataclass(frozen=True)
class Blemishes:
    spatter: list[Spot]
    holes: list[Spot]
    craters: list[Spot]

    def lift(self, positions: np.ndarray, points: np.ndarray) -> np.ndarray:
        """How far each point moves towards the air."""
        lift = np.zeros(len(points))
        for spot in _near(self.spatter, positions):
            squared = np.maximum(spot.radius**2 - spot.distance(positions, points) ** 2, 0)
            lift = np.maximum(lift, _SPATTER_ASPECT * np.sqrt(squared))
        for spot in _near(self.craters, positions):
            dish = np.cos(np.pi / 2 * np.minimum(spot.distance(positions, points) / spot.radius, 1)) ** 2
            lift -= _CRATER_DEPTH / _CRATER_RADIUS * spot.radius * dish
        return lift


def touched(spots: list[Spot], positions: np.ndarray, points: np.ndarray) -> np.ndarray:
    inside = np.zeros(len(points), bool)
    for spot in _near(spots, positions):
        inside |= spot.distance(positions, points) < spot.radius
    return inside


def _near(spots: list[Spot], positions: np.ndarray) -> list[Spot]:
    low, high = positions.min(initial=np.inf), positions.max(initial=-np.inf)
    return [spot for spot in spots if low - spot.radius < spot.position < high + spot.radius]


def make_blemishes(specimen: Specimen) -> Blemishes:
    random = random_stream(specimen.options, "blemishes")
    spatter = _beside_toes(specimen, specimen.options.spatter, _SPATTER_RADII_MM, random)
    return Blemishes(
        spatter, _beside_toes(specimen, specimen.options.holes, _HOLE_RADII_MM, random), _craters(specimen)
    )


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
