"""Show welds on a screen.

In: a scan or its results.
Out: a window to look at them in, or the workbench in a browser: a `server`, its `worker` and a `static` page.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.ui._view import view
    from weldscan.ui._workbench import DEFAULT_FOLDER, workbench
else:
    __getattr__, __dir__ = on_first_use(__name__)
