"""Write files whole or not at all, and never over a file that is not ours."""

import contextlib
import itertools
import logging
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

from weldscan._base.errors import OptionError, WeldscanError


def write_whole(folder: Path, contents: Mapping[str, bytes | None], aside: Collection[str] = ()) -> None:
    """Replace the named files in a folder; None removes one.

    Nothing is replaced until all are written, so a full disk leaves earlier results as they were.
    They then move into place in the order given: put the file that marks completion last.
    The files named in `aside` are kept, by `move_aside`.
    """
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name, data in contents.items() if data is not None}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in contents:
            _check_replaceable(folder / name)
        for name, draft in drafts.items():
            draft.write_bytes(contents[name] or b"")
        move_aside(folder, aside)
        for name in contents:
            if name in drafts:
                drafts[name].replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(folder, error) from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)


def move_aside(folder: Path, names: Iterable[str]) -> None:
    """Move those of the named files that exist into a new subfolder, replaced-1 or the next free, and say so.

    They keep their names, so that a set of results still opens from there.
    """
    present = [name for name in names if os.path.lexists(folder / name)]
    if not present:
        return
    try:
        for number in itertools.count(1):
            with contextlib.suppress(FileExistsError):
                (kept := folder / f"replaced-{number}").mkdir()
                break
        for name in present:
            (folder / name).rename(kept / name)
    except OSError as error:
        raise _cannot_write(folder, error) from None
    # With no logging set up, Python prints a warning on stderr, for commands and programs alike.
    logging.getLogger("weldscan").warning("weldscan: to lose nothing, moved %s to %s", ", ".join(present), kept)


def as_path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise OptionError(f"expected the path of a file or folder, not {value!r}")
    return Path(value).expanduser()


def _cannot_write(folder: Path, error: OSError) -> WeldscanError:
    culprit = folder if not error.filename or str(error.filename).endswith(".part") else error.filename
    return WeldscanError(f"{culprit}: cannot write here. {_remedy(error)}")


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
