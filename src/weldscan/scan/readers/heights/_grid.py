"""Heights on a grid -> points. x runs along the rows, y down the columns, and the air is above."""

import numpy as np

from weldscan.scan._content import Content, Unreadable, as_floats, check_count
from weldscan.scan._options import ReadOptions

_UP = (0.0, 0.0, 1.0)


def placed_heights(
    name: str, x: np.ndarray, y: np.ndarray, heights: np.ndarray, declared: float | None, used: tuple[str, ...] = ()
) -> Content:
    rows, columns = np.nonzero(~np.isnan(heights))
    check_count(len(rows), "points")
    points = np.stack([x[columns], y[rows], heights[rows, columns]], axis=1)
    return Content(name, points, declared, _UP, is_height_map=True, options_used=used)


def spaced_heights(
    heights: np.ndarray, options: ReadOptions, declared: float | None = None, name: str = "height matrix"
) -> Content:
    rows, columns = heights.shape
    if options.pitch is None:
        raise Unreadable(
            f"{rows:,} rows of {columns:,} numbers look like a matrix of heights, which does not say how far apart "
            "they are. Give --pitch in mm, between columns and between rows, such as --pitch 0.05,0.1. "
            "If they are points, put one x y z in each row."
        )
    scale = options.mm_per_unit(declared)
    x, y = np.arange(columns) * options.pitch[0] / scale, np.arange(rows) * options.pitch[1] / scale
    heights, used = from_counts(as_floats(heights), options, scale)
    return placed_heights(name, x, y, heights, declared, ("pitch", *used))


def from_counts(heights: np.ndarray, options: ReadOptions, scale: float) -> tuple[np.ndarray, tuple[str, ...]]:
    """The heights in units of `scale` mm, and the option's name if they were counts and it applied."""
    if options.height_scale is None or (heights % 1 > 0).any():
        return heights, ()
    return heights.astype(float) * (options.height_scale / scale), ("height_scale",)
