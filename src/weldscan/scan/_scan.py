"""The one record that every reader returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Scan:
    """A scanned surface in its own frame.

    `coordinates * scale` is in mm. Its shape depends on the kind:

    - mesh: (n, 3, 3), the corners of each triangle. float32 or float64. For a binary STL it is a
      strided view of the file's bytes, so it may hold NaN corners and zero-area triangles.
    - cloud: (n, 3), finite, in any order. float32 or float64.
    - profile: (n, 3), finite float64, in the file's order, lying in the plane of `across` and `air`.
    """

    name: str
    kind: Literal["mesh", "cloud", "profile"]
    coordinates: np.ndarray
    scale: float = 1.0
    air: tuple[float, float, float] | None = None
    """Points away from the metal, where the format says so: profiles and height maps."""
    across: tuple[float, float, float] | None = None
    """A profile's horizontal axis."""
    source: dict[str, Any] = field(default_factory=dict)
    """For summary.json: `format`, `size_bytes` and `hash`."""
    notes: tuple[str, ...] = ()
    """Warnings for the user, each a full sentence."""
