"""Judge a weld.

In: the table of toes and what the user states about the joint, or a case file.
Out: a `quality` level, a `fatigue` life, or a joint's `strength`.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.assess._digest import (
        load_caveat,
        loaded_plate_caveat,
        low_kt_caveat,
        notes_beside_flaws,
        verdict_digest,
    )
    from weldscan.assess._entry import assess_weld, check
    from weldscan.assess._options import AssessOptions
    from weldscan.assess.quality._standard import load_standard
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["assess_weld", "check"]
