"""What was scanned, and who answers for it, in the words that report, record and workbook share."""

from typing import Any

from weldscan.report.page._render import fixed

SIGNERS = ("Inspected by", "Approved by")
SIGNED_WITH = ("Name", "Date", "Signature")

_OBJECT_FORMATS = ("array", "trimesh", "Open3D")
_WHOLLY_HASHED_BYTES = 2**22  # as in scan/_read.py; a test holds the two together


def seam_sentences(summary: dict[str, Any]) -> list[str]:
    """One for each seam."""
    return [_seam(seam, is_named=[each["seam"] for each in summary["seams"]] != [1]) for seam in summary["seams"]]


def sampling_sentence(summary: dict[str, Any]) -> str:
    settings = summary["settings"]
    if summary["seams"][0]["shape"] == "profile":
        return ""
    return f"A section every {settings['step']:g} mm{', in the chosen bands only' * bool(settings['bands'])}."


def header_fields(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """The date, then the user's labels."""
    labels = [
        (name[:1].upper() + name[1:] if name.islower() else name, text) for name, text in summary["labels"].items()
    ]
    return [("Measured on", summary["date"] or "date not recorded"), *labels]


def scan_facts(summary: dict[str, Any]) -> list[tuple[str, str]]:
    source, scan = summary["input"], summary["scan"]
    size = f"{source['size_bytes']:,} bytes" if source.get("size_bytes") else None
    unusable = f", of which {scan['dropped']:,} were unusable" if scan["dropped"] else ""
    facts = [
        ("Input", ", ".join(filter(None, (source["kind"], source.get("format"), size)))),
        ("Triangles" if source["kind"] == "mesh" else "Points", f"{scan['elements']:,}{unusable}"),
        ("Point spacing", f"{fixed(scan['spacing_mm'], 3)} mm"),
        ("Noise", f"{fixed(scan['noise_mm'], 4)} mm"),
    ]
    if summary["settings"].get("blur") is not None:
        facts.append(("Blur", f"{fixed(scan['blur_mm'], 3)} mm, as given"))
    elif scan["blur_mm"] is not None:
        facts.append(("Blur", f"{fixed(scan['blur_mm'], 3)} mm, estimated" if scan["blur_mm"] else "none detected"))
    if scan["needed_spacing_mm"]:
        facts.append(("Spacing needed", f"{fixed(scan['needed_spacing_mm'], 3)} mm or finer"))
    return facts


def hash_scope(summary: dict[str, Any]) -> str:
    """What the input's hash covers. A signature under it must not seem to vouch for more."""
    source = summary["input"]
    if source.get("format") in _OBJECT_FORMATS:
        covered = "the size and a sample of the coordinates handed over in Python. It is not the hash of a file."
    elif source["size_bytes"] < _WHOLLY_HASHED_BYTES:
        covered = "the file's size and all of its bytes. It differs from the file's plain SHA-256."
    else:
        covered = (
            "the file's size and 64 evenly spread pieces of it, 1 MiB in all. "
            "It tells scans apart, but would miss a change between the pieces."
        )
    return f"The first half of a SHA-256 of {covered}"


def _seam(seam: dict[str, Any], is_named: bool) -> str:
    if seam["shape"] == "profile":
        text = f"one profile of a {seam['joint']} weld"
    else:
        shape = "girth" if seam["girth"] else seam["shape"]
        text = f"{shape} {seam['joint']} weld, {fixed(seam['length_mm'], 0)} mm long"
    text += ", face and root" * (len(seam["surfaces"]) > 1) + " (may be no weld)" * bool(seam["doubts"])
    return f"Seam {seam['seam']}: {text}." if is_named else f"{text.capitalize()}."
