"""Give each toe its stress concentration.

In: the table of toes and its `Sections`, or a bead's dimensions as typed in.
Out: Kt from the published `formulas`; Kt and Kf solved in the section's `plane`, or in a `solid` round one toe.
"""

from typing import TYPE_CHECKING

from weldscan._base.lazy import on_first_use

if TYPE_CHECKING:
    from weldscan.stress._compare import KtComparison, compare_kt
    from weldscan.stress._find import find_stress, notch_stress_by_load, notch_stress_factors
    from weldscan.stress._options import DEFAULT_FORMULA, ELASTIC, LOADS, UNDERSIDES, StressOptions
    from weldscan.stress._typed_in import MODELS, UNITS, kt
    from weldscan.stress.formulas._published import FORMULA_BIAS, FORMULA_COLUMNS
    from weldscan.stress.load_carrying._factors import load_carrying_factors
    from weldscan.stress.plane._plates import loaded_sides
    from weldscan.stress.plane._warm_up import compile_kernel
    from weldscan.stress.solid._formats import input_deck, stress_vtu
    from weldscan.stress.solid._model import (
        SolidModel,
        SolidStress,
        build_model,
        filtered_outline,
        highest,
        solve_model,
    )
    from weldscan.stress.solid._outline import WINDOW_MM
    from weldscan.stress.solid._peaks import largest_principal
    from weldscan.stress.solid._solve import require_ngsolve
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = ["FORMULA_BIAS", "KtComparison", "compare_kt", "find_stress", "kt", "notch_stress_factors"]
