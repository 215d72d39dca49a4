"""Write files whole or not at all."""

import contextlib
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from weldscan._base.errors import OptionError, WeldscanError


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
        raise WeldscanError(f"{_culprit(folder, error)}: cannot write here. {_remedy(error)}") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)


def as_path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise OptionError(f"expected the path of a file or folder, not {value!r}")
    return Path(value).expanduser()


def _culprit(folder: Path, error: OSError) -> object:
    return folder if not error.filename or str(error.filename).endswith(".part") else error.filename


def _remedy(error: OSError) -> str:
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "It is a file, or lies under one; name a folder."
    if isinstance(error, PermissionError):
        return "There is no permission, or another program has the file open."
    return f"{error.strerror}. Mend that, or choose another place."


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
