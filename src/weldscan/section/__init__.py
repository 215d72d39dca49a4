"""Cut the welds into sections.

In: `Seams`.
Out: `Cuts`: for each surface of each seam, every section's placement, its ordered curve, and its slab of points.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.section._cuts import SECTIONS_PER_TASK, Cut, Cuts, band_of, cut_seams
    from weldscan.section._placement import PLACEMENT
    from weldscan.section._relief import BESIDE_MM, COUNT_BITS, MM_PER_COUNT, Relief
else:
    __getattr__, __dir__ = on_first_use(__name__)
