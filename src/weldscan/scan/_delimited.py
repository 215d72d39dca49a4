"""Points as lines of text."""

import numpy as np

from weldscan._text import decode
from weldscan.scan._content import Content, Data


def read_delimited(data: Data) -> Content:
    lines = [line for line in decode(data[:]).replace(",", " ").splitlines() if line.strip()[:1] in "+-.0123456789"]
    points = np.loadtxt(lines, ndmin=2)[:, :3]
    return Content("text", np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))
