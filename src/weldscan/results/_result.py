"""The result of measuring one scan, in memory and on disk."""

import csv
import io
import json
import numbers
import os
import zipfile
import zlib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from weldscan._base.errors import OptionError, ReadError
from weldscan._base.files import as_path, write_whole
from weldscan._base.table import Table, csv_bytes, unguard_text
from weldscan.geometry import Section, Sections
from weldscan.results._columns import INTEGER_COLUMNS
from weldscan.seam import SURFACES

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_EXTRAS = ("report.html", "result.ply")


@dataclass(frozen=True, eq=False)
class Result:
    """The toes of one scan. Made by `measure` or `load_results`."""

    toes: Table
    """The columns of toes.csv, as arrays. What was not measured is NaN, or "" in a text column."""
    summary: dict[str, Any]
    """The content of summary.json."""
    _sections: Sections

    def __repr__(self) -> str:
        return f"<weldscan.Result of {self.summary['input']['name']}: {len(self.toes['status'])} toes>"

    @property
    def critical(self) -> dict[str, Any] | None:
        """The row of the worst toe: highest Kt, or smallest radius where there is no Kt."""
        return self.summary["critical"]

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

    def save(self, folder: str | os.PathLike[str], *, report: bool = True, ply: bool = False) -> None:
        """Write toes.csv, summary.json, sections.npz and, if asked, report.html and result.ply."""
        folder = as_path(folder)
        if (folder / "bands.csv").exists() and (folder / "toes.csv").exists():
            raise OptionError(f"{folder}: holds the results of a batch, which this would spoil. Choose another folder.")
        table, arrays = csv_bytes(self.toes), io.BytesIO()
        np.savez(arrays, **{spec.name: getattr(self._sections, spec.name) for spec in fields(Sections)})
        files: dict[str, bytes | None] = {"toes.csv": table, "sections.npz": arrays.getvalue()}
        text_columns = [name for name, column in self.toes.items() if column.dtype.kind not in "fiu"]
        saved: dict[str, Any] = {
            "text_columns": text_columns,
            "crc32": {name: _checksum(name, data or b"") for name, data in files.items()},
        }
        # A report or PLY left from an earlier run would contradict the new table.
        files |= dict.fromkeys(_earlier_extras(folder))
        if report:
            from weldscan.report import report_html

            files["report.html"] = report_html(self).encode("utf-8", "replace")
        if ply:
            from weldscan.report import result_ply

            files["result.ply"] = result_ply(self)
        saved["extras"] = [name for name in _EXTRAS if files.get(name)]
        files["summary.json"] = json.dumps(self.summary | {"saved": saved}, indent=2, allow_nan=False).encode()
        write_whole(folder, files)


def load_results(folder: str | os.PathLike[str]) -> Result:
    """Open the folder that `weldscan measure` or `Result.save` wrote."""
    folder = as_path(folder)
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        if summary["format_version"] > FORMAT_VERSION:
            raise ReadError(f"{folder}: saved by weldscan {summary['version']}, which is newer. Upgrade weldscan.")
        saved = summary.pop("saved")
        content = {name: (folder / name).read_bytes() for name in ("toes.csv", "sections.npz")}
        for name, data in content.items():
            if _checksum(name, data) != saved["crc32"][name]:
                raise ReadError(f"{folder / name}: changed or damaged since it was saved. Measure the scan again.")
        with np.load(io.BytesIO(content["sections.npz"])) as arrays:
            sections = Sections(**arrays)
        return Result(_read_table(content["toes.csv"].decode(), saved["text_columns"]), summary, sections)
    except OSError as error:
        raise ReadError(f"{error.filename}: {error.strerror}. Name the result folder of one scan.") from None
    except (ValueError, KeyError, TypeError, zipfile.BadZipFile):
        raise ReadError(f"{folder}: not the results of one scan, or damaged. Measure the scan again.") from None


def _earlier_extras(folder: Path) -> list[str]:
    """Only what an earlier run wrote, and never a file of the user's that has the same name."""
    try:
        listed = json.loads((folder / "summary.json").read_bytes())["saved"]["extras"]
        return [name for name in _EXTRAS if name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _checksum(name: str, data: bytes) -> int:
    """Ties a file to its summary. Version control may change a table's line ends, which is no damage."""
    return zlib.crc32(data.replace(b"\r\n", b"\n") if name.endswith(".csv") else data)


def _read_table(text: str, text_columns: list[str]) -> Table:
    table = {}
    for name, *cells in zip(*csv.reader(io.StringIO(text, newline="")), strict=True):
        if name in text_columns:
            table[name] = np.array([unguard_text(cell) for cell in cells])
        else:
            table[name] = np.array([cell or "nan" for cell in cells]).astype(int if name in INTEGER_COLUMNS else float)
    return table
