"""What the user says about a scan, for the head of its report."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from weldscan._base.errors import ReadError
from weldscan._base.options import Options, option
from weldscan._base.text import cannot_open, file_size

MOST_LABELS, LONGEST_LABEL = 100, 1000
_LARGEST_LOGO_BYTES = 5_000_000
_PICTURE_MARKS = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


def _labels(value: Any) -> tuple[str, ...]:
    """Each as NAME=TEXT, which JSON can hold and a dict key can be made of."""
    if isinstance(value, Mapping):
        pairs = [(str(name).replace("=", ":"), str(text)) for name, text in value.items() if text is not None]
    else:
        typed = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        if not all(isinstance(label, str) and "=" in label for label in typed):
            raise ValueError("must be a name, = and a text, such as part=A1")
        pairs = [label.split("=", 1) for label in typed]
    labels = {name.strip(): text.strip() for name, text in pairs}
    if "" in labels or len(labels) < len(pairs):
        raise ValueError("must give each label a name of its own, such as part=A1")
    if len(labels) > MOST_LABELS or any(len(name + text) > LONGEST_LABEL for name, text in labels.items()):
        raise ValueError(f"must be at most {MOST_LABELS} labels, of at most {LONGEST_LABEL} characters each")
    return tuple(f"{name}={text}" for name, text in labels.items())


def _logo(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise ValueError("must be the path of a PNG or JPEG file")
    return os.fsdecode(value)


@dataclass(frozen=True, kw_only=True)
class LabelOptions(Options):
    label: tuple[str, ...] | None = option(
        None, _labels, "NAME=TEXT", "A line of the report's header, such as part=A1. May be repeated.", repeats=True
    )
    logo: str | None = option(None, _logo, "FILE", "A PNG or JPEG picture for the report's header.")


def labels_of(settings: Mapping[str, Any]) -> dict[str, str]:
    return dict(label.split("=", 1) for label in settings["label"] or ())


def read_logo(options: LabelOptions) -> bytes | None:
    if options.logo is None:
        return None
    path = Path(options.logo).expanduser()
    file_size(path, _LARGEST_LOGO_BYTES)
    try:
        picture = path.read_bytes()
    except OSError as error:
        raise cannot_open(path, error) from None
    if not picture.startswith(_PICTURE_MARKS) or not _opens(path):
        raise ReadError(f"{path}: not a readable PNG or JPEG picture. Save the logo as one.")
    return picture


def _opens(path: Path) -> bool:
    from PIL import Image

    try:
        with Image.open(path) as picture:
            picture.load()
    except Exception:  # Pillow's decoders raise errors of many kinds
        return False
    return True
