"""Find the welds.

In: a `Scan`.
Out: `Seams`: for each weld its centre line, its kind of joint, its air side, and stations that place its toes roughly.

`survey` sketches the scan, `recognise` proposes a weld in one plane of the sketch, `follow` traces it to its ends,
and `judge` decides whether it is one.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.seam._find import find_seams
    from weldscan.seam._names import BUTT, FILLET, JOINTS, LAP, SIDES, SURFACES
    from weldscan.seam._options import SeamOptions
    from weldscan.seam._seam import Seam, Seams, is_corner, place_text, plate_normals, typical
    from weldscan.seam._tube import rolled
    from weldscan.seam.follow._centre_line import Path, interpolate
    from weldscan.seam.judge._rivals import near, shared_plates
    from weldscan.seam.recognise._slab_walk import SLAB_REACHES
    from weldscan.seam.survey._survey import Survey
else:
    __getattr__, __dir__ = on_first_use(__name__)
