"""Weigh a toe's fits against each other, and say how sure its radius and angle are."""

import math

import numpy as np

from weldscan.geometry._scanner import BLURS_STEPS_MM, CLEAR_OF_BLUR, MOST_NOISE_U, MOST_UNCERTAIN, SHOWS_STEPS, Scanner
from weldscan.geometry._statuses import OBSTRUCTED, OK, UNRESOLVED
from weldscan.geometry.bend._arc_count import KNOT_WORTH

_ON_TRUE_ARCS = np.array([0.998, 0.0015, 0.0005])  # how common each way of fitting is on ground or machined toes,
_AS_WELDED = np.array([0.15, 0.55, 0.3])  # and on any others
_FIRMEST = 6.0  # log odds that one toe may add for either kind of scan
_ALIKE, _UNLIKELY = 0.3, 5.0  # texture and blur mislead all toes alike, so then their log odds count for less
_ARC_ERROR, _EASED_ERROR = 0.004, 0.09  # relative; what is left of the radius's error on exact data
_ANGLE_ERROR = math.radians(0.15)
_TRUSTED_ANGLE_U = math.radians(2.0)  # a fit's angle that is less sure gives way to that of the chords

_UNSEEN_BLUR_SPACINGS = 0.7  # blur that a scanner may have though its noise is white
_ARC_REACH, _BLURRED_REACH = math.sqrt(12), 5.0  # a bend's length in its standard deviations; blur gives it tails
_MOST_U_ON_TEXTURE = 0.32  # a plate's own texture is counted as noise, which overstates the uncertainty
_USUAL_HINT, _CLEAR_HINT = 2.0, 7.0  # chi² that steps explain by chance, and how much more points to real ones
_STEP_NEIGHBOURS = 3  # sections to each side
_SURE = 0.08  # relative uncertainty from noise, below which a radius is no matter of luck
_NEIGHBOURS, _MOSTLY = 5, 0.7  # sections to each side, and the share of them


def chance_of_true_arcs(bends: np.ndarray, scanner: Scanner) -> float:
    """For a whole scan, from the fits of some of its toes."""
    fits = bends[(bends["arcs"] > 0).all(axis=-1)]
    likelihoods, shares = _likelihoods(fits), np.where(fits["is_lone"][:, :1], _ON_TRUE_ARCS, _ON_TRUE_ARCS[-1])
    odds = np.log((likelihoods * shares).sum(axis=1) / (likelihoods @ _AS_WELDED)).clip(-_FIRMEST, _FIRMEST).sum()
    odds = _ALIKE * odds - _UNLIKELY if scanner.smooth_noise else odds
    return (1 + math.tanh(odds / 2)) / 2


def record_bends(bends: np.ndarray, scanner: Scanner, are_arcs: float, toes: np.ndarray, sides: np.ndarray) -> None:
    """Fill in radius, angle, outline and status. `bends` is (n, 2, 3), and the others are (n, 2)."""
    rows = bends["arcs"].max(axis=-1) > 0
    is_not_concave = ~rows & (bends["arcs"][..., 0] < 0)
    toes["status"][is_not_concave], toes["point"][is_not_concave] = OBSTRUCTED, np.nan
    for name in ("undercut", "overlap", "radius_3pt", "angle_3pt", "x_3pt", "z_3pt"):
        sides[name][is_not_concave] = np.nan
    sides["angle"][~rows] = sides["angle_u"][~rows] = np.nan
    fits, spacing = bends[rows], toes["spacing"][rows]
    weights = _likelihoods(fits) * (are_arcs * _ON_TRUE_ARCS + (1 - are_arcs) * _AS_WELDED)
    weights /= weights.sum(axis=1, keepdims=True)
    best = fits[np.arange(len(fits)), weights.argmax(axis=1)]

    log_radius, by_shape = _mean_and_variance(np.log(np.where(weights > 0, fits["radius"], 1.0)), weights)
    by_shape += _ARC_ERROR**2 + (1 - weights[:, 0] * fits["is_lone"][:, 0]) * _EASED_ERROR**2
    # Toes that end as crisply as true arcs show that there is no blur to speak of.
    unseen = 0.0 if scanner.is_blur_known else (1 - are_arcs) * _UNSEEN_BLUR_SPACINGS * spacing
    variance = best["length"] ** 2 / 12
    by_blur = np.maximum(scanner.blur * scanner.blur_u, (unseen**2 - scanner.blur**2) / 4) / variance
    by_scanner = np.hypot(best["noise_u"], by_blur)
    scanned, most_blur = np.sqrt(variance + scanner.blur**2), np.maximum(scanner.blur + scanner.blur_u, unseen)
    is_texture = scanner.smooth_noise > 0 and not scanner.is_blur_known
    most_u = _MOST_U_ON_TEXTURE if is_texture else MOST_UNCERTAIN
    is_resolved = (by_scanner < most_u) & (scanned > CLEAR_OF_BLUR * most_blur)
    is_resolved &= best["noise_u"] < (MOST_NOISE_U if scanner.is_blur_known else most_u)
    is_resolved &= scanned * (_BLURRED_REACH if scanner.is_blur_known else _ARC_REACH) >= best["shortest"]
    is_resolved &= (are_arcs > 0.5) | ~_may_hide_steps(rows, fits, best, most_blur)
    is_resolved &= ~_is_luck(rows, is_resolved, best["noise_u"])

    radius = np.where(is_resolved, np.exp(log_radius), best["bound"])
    toes["status"][rows], toes["radius"][rows] = np.where(is_resolved, OK, UNRESOLVED), radius
    toes["radius_u"][rows] = np.where(is_resolved, radius * np.sqrt(by_scanner**2 + by_shape), np.nan)
    angle, angle_u = _flank_angle(fits, weights, sides["angle"][rows], sides["angle_u"][rows])
    sides["angle"][rows], sides["angle_u"][rows] = angle, angle_u
    _record_places(best, radius, angle, rows, toes)


def _likelihoods(fits: np.ndarray) -> np.ndarray:
    is_fitted = fits["arcs"] > 0
    scale = np.where(is_fitted, fits["scale"], np.inf).min(axis=-1, keepdims=True)
    scores = np.where(is_fitted, fits["chi2"] / scale + KNOT_WORTH * fits["arcs"], np.inf)
    return np.exp((scores.min(axis=-1, keepdims=True) - scores) / 2)


def _mean_and_variance(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean = (weights * values).sum(axis=1)
    return mean, (weights * (values - mean[:, None]) ** 2).sum(axis=1)


def _may_hide_steps(rows: np.ndarray, fits: np.ndarray, best: np.ndarray, most_blur: np.ndarray) -> np.ndarray:
    """An as-welded toe often rises in steps, which a poor scan shows as one blunt bend. Steps run on along the weld."""
    crisp = fits[:, 0]
    by_steps = (crisp["by_steps"] - (crisp["chi2"] - best["chi2"]).clip(min=0) / best["scale"]).clip(min=0)
    by_steps[crisp["arcs"] > best["arcs"]] = 0.0
    total, count = (_nearby_sum(rows, values, _STEP_NEIGHBOURS) for values in (by_steps, np.ones(len(fits))))
    is_hinted = (by_steps > _USUAL_HINT + _CLEAR_HINT) | (total > _USUAL_HINT * count + _CLEAR_HINT * np.sqrt(count))
    return ((is_hinted & best["is_lone"]) | (most_blur > BLURS_STEPS_MM)) & (best["noise_u"] > SHOWS_STEPS)


def _is_luck(rows: np.ndarray, is_resolved: np.ndarray, noise_u: np.ndarray) -> np.ndarray:
    """Among many unresolved toes, a barely resolved one owes that to its noise."""
    unresolved, count = (_nearby_sum(rows, values, _NEIGHBOURS) for values in (~is_resolved, np.ones(len(noise_u))))
    return (unresolved > _MOSTLY * np.maximum(count - 1, _NEIGHBOURS)) & (noise_u > _SURE)


def _nearby_sum(rows: np.ndarray, values: np.ndarray, reach: int) -> np.ndarray:
    """For each fitted toe, the sum over those on its side within so many sections, itself included."""
    totals = np.zeros((len(rows) + 1, 2))
    totals[1:][rows] = values
    totals = totals.cumsum(axis=0)
    first, last = (np.clip(np.arange(len(rows)) + shift, 0, len(rows)) for shift in (-reach, reach + 1))
    return (totals[last] - totals[first])[rows]


def _flank_angle(
    fits: np.ndarray, weights: np.ndarray, by_chords: np.ndarray, chords_u: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A fit gives the very tangent, but on a rough flank which of its ripples it follows is a matter of chance."""
    fitted, variance = _mean_and_variance(fits["angle"], weights)
    variance += (weights * np.minimum(fits["angle_u"], 1.0) ** 2).sum(axis=1) + _ANGLE_ERROR**2
    trust = 1 / (1 + (variance / _TRUSTED_ANGLE_U**2) ** 2)
    angle = trust * fitted + (1 - trust) * by_chords
    by_choice = np.minimum((fitted - by_chords) ** 2, variance) + chords_u**2 + _TRUSTED_ANGLE_U**2
    return angle, np.sqrt(trust * variance + (1 - trust) * by_choice)


def _record_places(best: np.ndarray, radius: np.ndarray, angle: np.ndarray, rows: np.ndarray, toes: np.ndarray) -> None:
    """Turn each side's own frame, which is mirrored on the right, into the section's."""
    is_right = np.nonzero(rows)[1] == 1
    hand, along = np.where(is_right, -1.0, 1.0)[:, None], toes["plate_direction"][rows]
    axes, origin = np.stack([hand * along, along[:, ::-1] * (-1, 1)], axis=1), toes["plate_point"][rows]
    slope = best["sharpest"][:, 2]
    centre = best["sharpest"][:, :2] + radius[:, None] * np.stack([-np.sin(slope), np.cos(slope)], axis=1)
    outline = origin[:, None] + best["outline"] @ axes
    toes["outline"][rows] = np.where(is_right[:, None, None], outline[:, ::-1], outline)
    toes["centre"][rows] = origin + (centre[:, None] @ axes)[:, 0]
    toes["inflection"][rows] = origin + (best["inflection"][:, None] @ axes)[:, 0]
    toes["tangent"][rows] = hand * (np.cos(angle)[:, None] * axes[:, 0] + np.sin(angle)[:, None] * axes[:, 1])
