"""Keep what was measured.

In: the columns and findings of every step.
Out: a `Result`, with its summary, which saves itself to a folder and loads from one of any release.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.results._columns import COLUMNS, INTEGER_COLUMNS, TEXT_COLUMNS, in_order
    from weldscan.results._labels import LONGEST_LABEL, MOST_LABELS, LabelOptions, read_logo
    from weldscan.results._loading import load_results
    from weldscan.results._result import Result
    from weldscan.results._saving import RESULT_FILES, scan_of
    from weldscan.results._summary import summarise
    from weldscan.results._worst_toe import worst_row
else:
    __getattr__, __dir__ = on_first_use(__name__)
