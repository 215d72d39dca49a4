"""Measure each section.

In: `Cuts`.
Out: `Sections`, with their plates, toes and bead, and the geometric columns of the table of toes.

`toe` traces each toe, and `bend` refits it under the scanner's blur and noise.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.geometry._collect import measure_cuts
    from weldscan.geometry._measure import compile_kernel
    from weldscan.geometry._options import GeometryOptions
    from weldscan.geometry._section import SECTION_RECORD, TOE_RECORD, Section, Sections, Toe
    from weldscan.geometry._statuses import STATUSES
    from weldscan.geometry.calibration._calibrate import calibrate
    from weldscan.geometry.flaws._find import find_flaws
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Section", "Sections", "Toe"]
