"""The result of measuring one scan."""

import numbers
import os
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan._base.errors import OptionError
from weldscan._base.files import as_path
from weldscan._base.table import Table, csv_bytes
from weldscan.geometry import Section, Sections
from weldscan.results._columns import FLAW_COLUMNS, no_flaws
from weldscan.results._saving import npz_bytes, save_files
from weldscan.seam import SURFACES

if TYPE_CHECKING:
    import pandas as pd

LOGO = "logo"
"""Its key in tables.npz."""


@dataclass(frozen=True, eq=False)
class Result:
    """The toes of one scan. Made by `measure` or `load_results`."""

    toes: Table
    """The columns of toes.csv, as arrays. What was not measured is NaN, or "" in a text column."""
    summary: dict[str, Any]
    """The content of summary.json."""
    _sections: Sections
    _tables: dict[str, Table] = field(default_factory=dict)
    """The steps' tables whose rows are not toes."""
    _logo: bytes | None = None

    def __post_init__(self) -> None:
        self._tables.setdefault("flaws", no_flaws())

    def __repr__(self) -> str:
        return f"<weldscan.Result of {self.summary['input']['name']}: {len(self.toes['status'])} toes>"

    @property
    def critical(self) -> dict[str, Any] | None:
        """The row of the worst toe: highest Kt, or smallest radius where there is no Kt."""
        return self.summary["critical"]

    @property
    def flaws(self) -> Table:
        """The columns of flaws.csv, as arrays."""
        return {name: self._tables["flaws"][name] for name in FLAW_COLUMNS}

    def to_pandas(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.toes)

    def section(self, position_mm: float = 0.0, *, seam: int = 1, surface: str = "face") -> Section:
        """The section nearest to a position along the weld."""
        if not isinstance(position_mm, numbers.Real):
            raise OptionError(f"the position must be a number of mm, not {position_mm!r}")
        records = self._sections.records
        wanted = SURFACES.index(surface) if surface in SURFACES else -1
        found = np.flatnonzero((records["seam"] == seam) & (records["surface"] == wanted))
        if not len(found):
            raise OptionError(f"this result has no {surface} surface on seam {seam}")
        positions, step = records["position"][found], self.summary["settings"]["step"]
        distance = np.abs(positions - position_mm)
        if not distance.min() <= step:
            raise OptionError(
                f"no section was measured near {position_mm:g} mm; "
                f"they lie between {positions.min():g} and {positions.max():g} mm"
            )
        return self._sections[int(found[distance.argmin()])]

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        report: bool = True,
        ply: bool = False,
        pdf: bool = False,
        xlsx: bool = False,
    ) -> None:
        """Write the tables and summary.json and, as asked, report.html, result.ply, record.pdf and results.xlsx.

        Files in the way that are not this scan's earlier results are moved to a subfolder, with a logged warning.
        """
        folder = as_path(folder)
        arrays = {f"{name}.{column}": table[column] for name, table in self._tables.items() for column in table}
        if self._logo:
            arrays[LOGO] = np.frombuffer(self._logo, np.uint8)
        files = {
            "toes.csv": csv_bytes(self.toes),
            "flaws.csv": csv_bytes(self.flaws),
            "sections.npz": npz_bytes({spec.name: getattr(self._sections, spec.name) for spec in fields(Sections)}),
            "tables.npz": npz_bytes(arrays),
        }
        if report or ply or pdf or xlsx:
            from weldscan import report as draw

            if report:
                files["report.html"] = draw.report_html(self).encode("utf-8", "replace")
            if ply:
                files["result.ply"] = draw.result_ply(self)
            if pdf:
                files["record.pdf"] = draw.record_pdf(self)
            if xlsx:
                files["results.xlsx"] = draw.workbook_xlsx(self)
        text_columns = [name for name, column in self.toes.items() if column.dtype.kind not in "fiu"]
        save_files(folder, files, self.summary, text_columns)
