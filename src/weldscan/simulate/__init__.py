"""Make simulated scans.

In: the shape of a `specimen` and the traits of a `scanner`.
Out: a `Simulation`: the scan, and the true geometry of every toe.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.simulate._export import TRUTH_SUFFIX
    from weldscan.simulate._options import SynthOptions
    from weldscan.simulate._synth import Simulation, synth
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Simulation", "synth"]
