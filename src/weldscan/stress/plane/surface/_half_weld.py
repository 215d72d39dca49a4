"""Complete a butt weld that shows one toe, by taking it to be symmetric about its crown."""

import math
from dataclasses import replace

import numpy as np

from weldscan.geometry import Section, Toe
from weldscan.stress.plane._curves import Unsolvable, as_complex
from weldscan.stress.plane.surface._edges import ONE_TOE, Edge, edge_of

MIRRORED_U = 0.02  # relative; the unseen part may be twice as wide or half, which moves Kf by up to 4 %
_LEVEL = math.tan(math.radians(10))  # a bead that still climbs more steeply may go on to any height
_CROWN = 0.25  # of the way from the toe, over which that slope is taken
_SHORTEST_MM = 1.0  # from the toe to the crown


def completed(section: Section, toe: Toe) -> tuple[Edge, Edge, np.ndarray, float]:
    """As `edges_of`, with a hidden image for the other toe. Raises Unsolvable unless the crown is in view."""
    edge, way = edge_of(toe), 1 if toe.side == "left" else -1
    local = edge.on_plate(as_complex(section.points))[::way]
    run = way * (local.real - complex(edge.on_plate(edge.start)).real)
    crown = int(np.where(run > 0, local.imag, -np.inf).argmax())
    if not run[crown] > _SHORTEST_MM:
        raise Unsolvable(ONE_TOE)
    before = int((run > (1 - _CROWN) * run[crown]).argmax()) - 1
    is_passed = run[-1] > (1 + _CROWN) * run[crown]
    if not is_passed and (local[crown] - local[before]).imag > _LEVEL * (run[crown] - run[before]):
        raise Unsolvable(ONE_TOE)

    def image(points: np.ndarray) -> np.ndarray:
        return edge.off_plate(2 * local[crown].real - points.conj())

    points = np.concatenate([edge.off_plate(local[: crown + 1]), image(local[:crown][::-1])])[::way]
    start, inflection = image(edge.on_plate(np.array([edge.start, edge.inflection]))).tolist()
    other = replace(edge, toe=replace(edge.toe, status="gap"), start=start, inflection=inflection)
    left, right = (edge, other)[::way]
    return left, right, points, edge.toe.noise if edge.toe.noise > 0 else 0.0
