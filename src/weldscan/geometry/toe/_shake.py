"""Align the lines of a hand-held or robot-borne laser, each of which is shifted a little, before they are pooled."""

import numpy as np

from weldscan._compiled.jit import routine

COUNT, HEIGHT, ALONG, COSINE, SINE = range(5)  # first columns of a point's row: its weight, miss, w and surface angle
_MOST_LINES = 16  # more than this average their shake out, or are no lines at all
_SAME_LINE = 0.35  # spacings along the weld from a line's last point
_SHAKEN = 6.0  # variance ratio; shifts that explain less are noise
_STEADYING = 0.3  # points' worth of belief that a line is not shifted
_LAST, _CC, _CS, _SS, _UP, _SIDEWAYS = range(6)  # columns of a line's sums


@routine
def align_lines(rows: np.ndarray, misses: np.ndarray, spacing: float) -> bool:
    """Take each line's lift and sideways shift out of the rows' heights, if there are such lines.

    The rows are in order across the weld. `misses` are their heights over the mean of all lines.
    """
    sums, lines, count, squares = np.zeros((_MOST_LINES, 6)), np.empty(len(rows), np.int64), 0, 0.0
    for index in range(len(rows)):
        line, nearest = count, _SAME_LINE * spacing
        for other in range(count):
            if abs(rows[index, ALONG] - sums[other, _LAST]) < nearest:
                line, nearest = other, abs(rows[index, ALONG] - sums[other, _LAST])
        if line == _MOST_LINES:
            return False
        cosine, sine, miss = rows[index, COSINE], rows[index, SINE], misses[index]
        lines[index], count, sums[line, _LAST] = line, max(count, line + 1), rows[index, ALONG]
        sums[line, _CC], sums[line, _SS] = sums[line, _CC] + cosine * cosine, sums[line, _SS] + sine * sine
        sums[line, _CS], squares = sums[line, _CS] + cosine * sine, squares + miss * miss
        sums[line, _UP], sums[line, _SIDEWAYS] = sums[line, _UP] + cosine * miss, sums[line, _SIDEWAYS] + sine * miss
    explained = 0.0
    for line in range(count):
        cc, cs, ss = sums[line, _CC] + _STEADYING, sums[line, _CS], sums[line, _SS] + _STEADYING
        up, sideways, determinant = sums[line, _UP], sums[line, _SIDEWAYS], cc * ss - cs * cs
        sums[line, _UP] = (ss * up - cs * sideways) / determinant
        sums[line, _SIDEWAYS] = (cc * sideways - cs * up) / determinant
        explained += sums[line, _UP] * up + sums[line, _SIDEWAYS] * sideways
    if not explained * (len(rows) - 2 * count) > _SHAKEN * 2 * (count - 1) * (squares - explained) > 0:
        return False
    for index in range(len(rows)):
        line = lines[index]
        rows[index, HEIGHT] -= sums[line, _UP] * rows[index, COSINE] + sums[line, _SIDEWAYS] * rows[index, SINE]
    return True
