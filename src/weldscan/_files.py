"""Write files whole or not at all."""

import contextlib
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from weldscan._errors import WeldscanError


def write_whole(folder: Path, contents: Mapping[str, bytes | None]) -> None:
    """Replace the named files in a folder; None removes one.

    Nothing is replaced until all are written, so a full disk leaves earlier results as they were.
    They then move into place in the order given: put the file that marks completion last.
    """
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name, data in contents.items() if data is not None}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in contents:
            _check_replaceable(folder / name)
        for name, draft in drafts.items():
            draft.write_bytes(contents[name] or b"")
        for name in contents:
            if name in drafts:
                drafts[name].replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise WeldscanError(
            f"{error.filename or folder}: cannot write here ({error.strerror}). "
            "Close the file if another program has it open, or choose another place."
        ) from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)


def _check_replaceable(path: Path) -> None:
    """Fails on a folder, or on a file that a spreadsheet holds open, before anything has moved."""
    if path.exists():
        path.open("ab").close()


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a lock between processes. The system frees it if the holder dies."""
    with path.open("a") as file:
        if sys.platform == "win32":
            import msvcrt

            while True:
                with contextlib.suppress(OSError):  # each try waits ten seconds
                    msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                    break
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield
