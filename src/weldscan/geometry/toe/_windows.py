"""Derive a fit's windows and weights from the scan's own spacing, noise and roughness."""

import math

import numpy as np

from weldscan._compiled.jit import leaf, routine
from weldscan._compiled.numeric import MAD_TO_SIGMA, clamp, integer, median_of
from weldscan.geometry._plate import QUIETEST_MM, RIPPLE_MM, Roughness
from weldscan.geometry.toe._least_squares import WEIGHT, Problem, U, V
from weldscan.geometry.toe._slab import W

_SPACING_POINTS = 30  # round the toe, whose spacing is averaged
_SORTED_NEIGHBOURS = 24  # to either side in x, among which the nearest are
_FEWEST_POINTS = 9
_ROWS = 2.5  # spacings; points scattered at random seldom leave a longer step
_GATE_MM = 0.3  # points farther than this, and five times the noise, from the model belong to something else

# A flank is fitted over at least the longest of these, so that its tangent is known better than the arc is.
_FLANK_MM, _FLANK_SPACINGS, _FLANK_ROUGHNESSES, _FLANK_BLURS = 0.4, 11, 60, 8
_NOISY_FLANK_MM, _LONGEST_FLANK_MM, _LONGEST_PLATE_MM = 2.5, 2.0, 3.0  # a real one is no single arc for longer

# A corner and an arc of length l that turn by a differ, after refitting, by a² l³ / this in squared height.
_CORNER_CONTRAST = 550.0
_BOUND_CHI2 = 1.64  # one-sided 90 %

_INTERPOLATED = 0.7  # of the noise shows as ripple in a cut, which runs between the points
_RIPPLE_SHARE = 0.15  # of the plate's unevenness, at least: the direct estimate rests on few ripples
_FAINT_RIPPLE_MM = 0.004  # ripple up to this, or a little over the noise, may be the scanner's own
_LINE_TILT = 0.15  # rad for each mm of rms; how well some millimetres of plate fix its angle


@leaf
def spacing_at(points: np.ndarray, u: float, v: float, noise: float) -> float:
    """Mean distance to the second-nearest neighbour round a place. On a laser line that is its own spacing."""
    if len(points) < _FEWEST_POINTS:
        return math.nan
    centre, least = 0, math.inf
    for index in range(len(points)):
        distance = (points[index, U] - u) ** 2 + (points[index, V] - v) ** 2
        if distance < least:
            centre, least = index, distance
    first, last, total = max(centre - _SPACING_POINTS // 2, 0), min(centre + _SPACING_POINTS // 2, len(points)), 0.0
    for index in range(first, last):
        nearest = second = math.inf
        for other in range(max(index - _SORTED_NEIGHBOURS, 0), min(index + _SORTED_NEIGHBOURS + 1, len(points))):
            du, dv = points[other, U] - points[index, U], points[other, V] - points[index, V]
            squared = du**2 + dv**2 + (points[other, W] - points[index, W]) ** 2 if other != index else math.inf
            nearest, second = min(nearest, squared), min(second, max(nearest, squared))
        total += min(math.sqrt(max(second - 2 * noise**2, second / 4)), _LONGEST_PLATE_MM)
    spacing, length, between_rows, rows = total / (last - first), 0.0, 0.0, 0
    # Lines that run along the weld have near neighbours, but show the profile only at their own pitch.
    for index in range(1, len(points)):
        step = abs(points[index, U] - points[index - 1, U])
        if max(abs(points[index, U] - u), abs(points[index - 1, U] - u)) < 2.0:
            length += step
            if step > _ROWS * spacing:
                between_rows, rows = between_rows + step, rows + 1
    return between_rows / rows if rows > 2 and between_rows > 0.7 * length else spacing


@leaf
def density_at(points: np.ndarray, u: float) -> float:
    """Points per mm of the profile, round a place."""
    count = 1.0
    for index in range(len(points)):
        count += abs(points[index, U] - u) < 1
    return count / 2


@leaf
def blurred_length(sigma: float, density: float, turn: float) -> float:
    """The length of the longest arc that noise could make look like a corner."""
    return (_BOUND_CHI2 * _CORNER_CONTRAST * sigma**2 / (density * max(turn, 0.05) ** 2)) ** (1 / 3)


@leaf
def shared_noise(points: np.ndarray, u: float, spacing: float, grain: float) -> float:
    """The share of a smooth noise's variance that is left when the points round a place are pooled along the weld."""
    count = total = squares = 1e-9
    for index in range(len(points)):
        if abs(points[index, U] - u) < 1:
            count, total, squares = count + 1, total + points[index, W], squares + points[index, W] ** 2
    over_the_slab = grain / math.sqrt(grain**2 + max(squares / count - (total / count) ** 2, 0.0) + 1e-12)
    return min(max(over_the_slab, 2 / (count * spacing)), 1.0)


@leaf
def gate_for(noise: float) -> float:
    return _GATE_MM + 5 * noise


@routine
def plate_noise(points: np.ndarray, toe_u: float, rough: Roughness) -> float:
    """The noise of the scan's own points on the plate. The section's curve is smoother than they are."""
    steps, count = np.empty(len(points)), integer(0)
    for index in range(1, len(points) - 1):
        if points[index, U] < toe_u - 0.1 and abs(points[index, V]) < gate_for(rough.rms):
            steps[count] = abs(points[index, V] - (points[index - 1, V] + points[index + 1, V]) / 2)
            count += 1
    if count < _FEWEST_POINTS:
        return max(rough.noise, rough.rms)
    return max(MAD_TO_SIGMA * median_of(steps, count) / math.sqrt(1.5), QUIETEST_MM)


@leaf
def window(toe: float, inflection: float, spacing: float, rms: float, blur: float) -> tuple[float, float]:
    """The arc lengths between which to fit: enough plate and flank to fix both tangents, and no more."""
    for_noise = min(max(_FLANK_ROUGHNESSES * rms, _FLANK_BLURS * blur), _NOISY_FLANK_MM)
    least, concave = max(max(_FLANK_MM, _FLANK_SPACINGS * spacing), for_noise), inflection - toe
    return toe - clamp(concave, 1.3 * least, _LONGEST_PLATE_MM), inflection + clamp(
        0.7 * concave, least, _LONGEST_FLANK_MM
    )


@routine
def pose_problem(
    samples: np.ndarray, noise: float, rough: Roughness, spacing: float, length: float, may_add_arcs: bool | np.bool_
) -> Problem:
    points = 0.0
    for index in range(len(samples)):
        points += samples[index, WEIGHT]
    uneven = max(rough.rms**2 - noise**2, 0.0)
    ripple = math.sqrt(max(rough.ripple**2 - (_INTERPOLATED * noise) ** 2, _RIPPLE_SHARE * uneven))
    # Ripple far above the noise is the surface and not the scanner, so a notch of that size counts for more.
    waviness = ripple * min(ripple, max(1.5 * noise, _FAINT_RIPPLE_MM)) * max(points * RIPPLE_MM / length, 1.0)
    # A ripple tilts the plate over about half a millimetre, and the slower unevenness over one.
    tilt_squared = (_LINE_TILT * rough.rms) ** 2 + (ripple / 0.5) ** 2 + uneven
    plate_weight = max(noise**2, waviness) / tilt_squared
    return Problem(
        samples, noise, waviness if may_add_arcs else math.inf, plate_weight, math.sqrt(tilt_squared), spacing / 2
    )
