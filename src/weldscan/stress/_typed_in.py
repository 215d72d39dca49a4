"""Kt of a butt weld that is described by numbers and not by a scan."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from weldscan._base.errors import OptionError
from weldscan._base.options import choice, number_hint
from weldscan._compiled.threads import in_parallel
from weldscan.stress._options import ELASTIC, LOADS, StressOptions, check_load
from weldscan.stress.formulas._published import FORMULAS, STEEPEST_DEG, Bead

MODELS = (*FORMULAS, ELASTIC)
UNITS = {"thickness": "mm", "height": "mm", "width": "mm", "angle": "degrees", "radius": "mm"}
LIMITS = {
    "thickness": (0.1, 1000.0),
    "height": (-1000.0, 1000.0),
    "width": (0.01, 10_000.0),
    "angle": (0.0, STEEPEST_DEG),
    "radius": (0.001, 10_000.0),
}
_MAX_ELASTIC_BEADS = 100_000  # a quarter of an hour on one core


def kt(
    model: str,
    *,
    thickness: ArrayLike,
    height: ArrayLike | None = None,
    width: ArrayLike | None = None,
    angle: ArrayLike,
    radius: ArrayLike,
    load: str = "tension",
    underside: str = "flush",
) -> Any:
    """The stress concentration factor at the toe of a butt weld.

    `model` is kiyak, fujisaki, pachoud, ushirokawa, goo, nishida, lawrence or elastic. The plate's
    thickness, the bead's height and width and the toe's radius are in mm, the flank angle in degrees.
    Kiyak and pachoud need no width, and lawrence no height either. `load` is tension or bending, and
    `underside` (elastic only) is flush or mirror.

    The five inputs broadcast, and the result has their shape: a numpy float for plain numbers. It is
    NaN where an input is NaN, for underfill (height < 0), and where elastic can draw no such bead.
    A formula is evaluated outside its range too; `compare_kt` tells. Raises OptionError.
    """
    model, options = parse_model(model), StressOptions(load=load, underside=underside)
    check_load(model, options.load)
    bead = parse_bead(model, thickness=thickness, height=height, width=width, angle=angle, radius=radius)
    return evaluate(model, bead, options)[()]


def parse_model(model: str) -> str:
    try:
        return choice(*MODELS)(model)
    except ValueError as error:
        raise OptionError(f"the Kt model {error}, not {model!r}") from None


def parse_bead(model: str, **values: ArrayLike | None) -> Bead:
    for name in Bead._fields if model == ELASTIC else FORMULAS[model].needs:
        if values[name] is None:
            raise OptionError(f"the {model} model needs the {name}")
    arrays = [parse_input(name, values[name]) for name in Bead._fields]
    try:
        return Bead(*np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(Bead._fields, arrays, strict=True))
        raise OptionError(f"these shapes do not broadcast: {shapes}") from None


def parse_input(name: str, value: ArrayLike | None) -> np.ndarray:
    low, high = LIMITS[name]
    rule = f"{name} must be a number from {low:g} to {high:g} {UNITS[name]}"
    try:
        array = np.asarray(np.nan if value is None else value, dtype=float)
    except (TypeError, ValueError):
        raise OptionError(f"{rule}{number_hint(value)}, not {value!r:.60}") from None
    if (outside := array[(array < low) | (array > high)]).size:
        raise OptionError(f"{rule}, not {outside[0]:g}")
    return array


def evaluate(model: str, bead: Bead, options: StressOptions) -> np.ndarray:
    if model != ELASTIC:
        return FORMULAS[model].kt(bead, options.load)
    table = np.stack(np.broadcast_arrays(*bead), axis=-1)
    if table[..., 0].size > _MAX_ELASTIC_BEADS:
        raise OptionError(f"elastic solves at most {_MAX_ELASTIC_BEADS:,} beads in one call; split the arrays")
    solved = in_parallel(lambda row: elastic_kt(row, options)[0], table.reshape(-1, len(bead)).tolist())
    return np.reshape(solved, table.shape[:-1])


def elastic_kt(inputs: list[float], options: StressOptions) -> tuple[float, str]:
    """Kt of one bead, or NaN and the reason."""
    from weldscan.stress.plane._curves import Unsolvable
    from weldscan.stress.plane._ideal_bead import bead_kt

    if np.isnan(inputs).any():
        return np.nan, "an input is missing"
    thickness, height, width, angle, radius = inputs
    try:
        return float(bead_kt(thickness, height, width, angle, radius, options.underside)[LOADS.index(options.load)]), ""
    except Unsolvable as error:
        return np.nan, str(error)


def elastic_kf(inputs: list[float], options: StressOptions) -> tuple[float, str]:
    """Kf of one bead, or NaN and the reason."""
    from weldscan.stress.plane._curves import Unsolvable
    from weldscan.stress.plane._ideal_bead import bead_kf

    thickness, height, width, angle, radius = inputs
    try:
        return bead_kf(thickness, height, width, angle, radius, options), ""
    except Unsolvable as error:
        return np.nan, str(error)
