"""Read a scan.

In: a file of any format, or a mesh or array in memory.
Out: a `Scan`: triangles or points in mm, cropped, with notes on what was mended.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.scan._options import MM_PER_UNIT, ReadOptions
    from weldscan.scan._read import SUFFIXES, read_scan
    from weldscan.scan._scan import Scan
    from weldscan.scan._steady import unchanged
    from weldscan.scan.readers.heights._image import is_picture
else:
    __getattr__, __dir__ = on_first_use(__name__)
