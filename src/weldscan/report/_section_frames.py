"""How a section is turned and where its close-ups lie, in the viewer and the record alike."""

import numpy as np

from weldscan.report._quantities import ELASTIC_TENSION
from weldscan.report._tracks import Track

# Half the side of a toe's close-up, in mm
_LEAST_REACH = 0.5
_GREATEST_REACH = 4.0
_REACH_SPACINGS = 8  # enough points to judge the fit by


def close_ups(track: Track) -> np.ndarray:
    """(n, 2, 3): x and z of the middle of each toe's close-up, and half its side."""
    toes = track.toes
    flank = toes["inflection"] - track.corners
    length = np.hypot(flank[..., 0], flank[..., 1])
    wanted = np.fmax(np.fmax(1.1 * length, 1.2 * toes["radius"]), _REACH_SPACINGS * toes["spacing"])
    reach = np.where(np.isnan(toes["radius"]), _GREATEST_REACH, np.clip(wanted, _LEAST_REACH, _GREATEST_REACH))
    middle = track.corners + np.nan_to_num(flank / 2 * np.minimum(1, reach / np.maximum(length, 1e-9))[..., None])
    middle[..., 1] += reach / 4  # the circle lies on the air side
    return np.concatenate([middle, reach[..., None]], axis=-1)


def upright_turn(track: Track) -> np.ndarray:
    """(n,) radians that lay a fillet's main plate flat, as on a drawing. A butt weld is not turned."""
    if track.is_butt:
        return np.zeros(len(track))
    stress = track.column(ELASTIC_TENSION.column)  # far higher on the loaded plate
    main = np.nansum(stress if np.isfinite(stress).any() else track.toes["plate_length"], axis=0).argmax()
    direction = track.toes["plate_direction"][:, main]
    return np.nan_to_num(-np.arctan2(direction[:, 1], direction[:, 0]))


def upright_matrix(track: Track, index: int) -> np.ndarray:
    """One section's turn, for `points @ matrix`."""
    angle = upright_turn(track)[index]
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
