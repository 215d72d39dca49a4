"""Go beyond one measurement.

In: scans or a manifest, for `batches`; their results or any table, for the `factorial` analysis; one scan, for a
`close_up` of one toe.
Out: a ranking, an analysis of variance, or the stress in 3D, each with its own page.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.study._wording import listing
    from weldscan.study.batches._batch import BatchResult, Progress, batch
    from weldscan.study.batches._digest import FLAW_COUNTS
    from weldscan.study.batches._index_page import worst_toe_cells
    from weldscan.study.close_up._export import export
    from weldscan.study.close_up._places import UNUSED_OPTIONS, PlaceOptions
    from weldscan.study.close_up._stress3d import Stress3dOptions, stress3d
    from weldscan.study.factorial._doe import DoeOptions, DoeResult, doe
    from weldscan.study.factorial._text import (
        ANOVA_HEADER,
        anova_rows,
        best_line,
        equation_parts,
        goodness_line,
        subject_line,
    )
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["BatchResult", "DoeResult", "batch", "doe"]
