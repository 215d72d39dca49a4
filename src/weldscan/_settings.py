"""Every option of `measure`, gathered from the steps that own them."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from weldscan._base.errors import OptionError
from weldscan.assess import AssessOptions
from weldscan.geometry import GeometryOptions
from weldscan.results import LabelOptions
from weldscan.scan import ReadOptions
from weldscan.stress import StressOptions


@dataclass(frozen=True, kw_only=True)
class Settings(LabelOptions, AssessOptions, StressOptions, ReadOptions, GeometryOptions):
    @classmethod
    def parse(cls, options: dict[str, Any]) -> "Settings":
        known = [spec.name for spec in fields(cls)]
        if unknown := sorted(set(options) - set(known)):
            raise OptionError(f"unknown option {unknown[0]!r}; the options are {', '.join(known)}")
        return cls(**options)

    def as_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold and `parse` takes back."""
        return asdict(self)
