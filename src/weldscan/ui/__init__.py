"""Show welds on a screen.

In: a scan or its results.
Out: a window to look at them in.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.ui._view import view
else:
    __getattr__, __dir__ = on_first_use(__name__)
