"""The solver's two ways in. One call solves many bodies, so that threads seldom meet at the interpreter's lock."""

import numpy as np

from weldscan._compiled.jit import kernel
from weldscan.stress.plane.solver._boundary_elements import assemble
from weldscan.stress.plane.solver._division import PLATE, X, Z, divide
from weldscan.stress.plane.solver._inner_stress import largest_principal
from weldscan.stress.plane.solver._iteration import displace

Outlines = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The curve, sides and toes that `divide` takes."""
Elements = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The arc lengths, nodes and links that `divide` fills in."""


@kernel
def solve_bodies(
    outlines: Outlines,
    starts: np.ndarray,
    depths: np.ndarray,
    fineness: float,
    cases: tuple[int, int],
    probes: tuple[np.ndarray, np.ndarray, np.ndarray],
    elements: Elements,
    moved: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Solve each body for a range of load cases, and fill in its number of elements, or 0, or a fault.

    `starts` gives where each body begins in the three outline arrays and in the probes. Those are points, their signs,
    and the stress to fill in there under the first case. `depths` holds for each body the depth that its elements
    suit, and the probes' least. `elements` and `moved` are left as they are for the last body.
    """
    (curve, sides, toes), (points, signs, stress), (along, nodes, links) = outlines, probes, elements
    for body in range(len(counts)):
        start, stop = starts[body], starts[body + 1]
        own = curve[start[0] : stop[0]], sides[start[1] : stop[1]], toes[start[2] : stop[2]]
        counts[body] = count = divide(own[0], own[1], own[2], depths[body, 0], fineness, along, nodes, links)
        if not count:
            continue
        x, z, lasts, plates = nodes[X, : 2 * count], nodes[Z, : 2 * count], links[0, :count], nodes[PLATE, :count]
        matrix, loads = assemble(x, z, lasts, plates, 1.0)
        fault = displace(x, z, matrix, loads[cases[0] : cases[1]], moved)
        if fault:
            counts[body] = fault
        elif start[3] < stop[3]:
            own_points, own_signs, out = points[start[3] : stop[3]], signs[start[3] : stop[3]], stress[start[3] :]
            largest_principal(x, z, lasts, plates, moved[0], cases[0] > 0, own_points, own_signs, depths[body, 1], out)


@kernel
def assemble_body(outline: Outlines, fineness: float, care: float, elements: Elements) -> tuple[np.ndarray, np.ndarray]:
    """As `assemble`, for a body that is solved in another way. Empty if it needs too many elements."""
    (curve, sides, toes), (along, nodes, links) = outline, elements
    count = divide(curve, sides, toes, 0.0, fineness, along, nodes, links)
    return assemble(nodes[X, : 2 * count], nodes[Z, : 2 * count], links[0, :count], nodes[PLATE, :count], care)
