"""The samples on the workbench's first page. They are simulated when opened, so that the package carries no scans."""

from typing import Any, NamedTuple


class Sample(NamedTuple):
    title: str
    about: str
    shape: dict[str, Any]
    """Options of `synth`."""


SAMPLE_SETTINGS = {"thickness": "10", "standard": "iso5817"}
_SCANNER = {"aligned": True, "spacing": 0.07, "spacing_along": 0.15, "plate_spacing": 0.2, "plate": 12}

SAMPLES = {
    "simulated-butt-weld.stl": Sample(
        "Butt weld",
        "with spatter and a pore",
        _SCANNER
        | {
            "length": 60,
            "width": (14, 17),
            "radius": (0.6, 1.8),
            "angle": (22, 38),
            "spatter": 2,
            "pores": 1,
            "seed": 5,
        },
    ),
    "simulated-t-joint.stl": Sample(
        "T-joint", "two fillet welds", _SCANNER | {"shape": "tee", "length": 50, "radius": (0.6, 1.5), "seed": 2}
    ),
    "simulated-pipe.stl": Sample(
        "Pipe",
        "a girth weld, all round",
        _SCANNER | {"shape": "pipe", "diameter": 60, "radius": (0.7, 2), "spacing_along": 0.3, "seed": 3},
    ),
}
