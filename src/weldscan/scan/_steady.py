"""A file's bytes, safe from a scanner that writes to it meanwhile.

Kernels read a large STL in place, long after it was opened and with no check of bounds. If it shrank
they would die of a bus error, and if it were overwritten they would mix two scans. So they are given
a copy, or a mapping under a Linux lease, which costs nothing until a writer comes.
"""

import contextlib
import mmap
import os
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from weldscan._base.errors import ReadError, WeldscanError
from weldscan._base.text import cannot_open
from weldscan.scan._content import Data

SMALL_FILE_BYTES = 2**22  # read in a millisecond
_COPIED_TO_DISK_BYTES = 800_000_000  # a larger copy is not kept in memory
_POLL_SECONDS = 0.02  # how long a writer waits to be noticed
_LOCAL_SYSTEMS = "ext[234]|xfs|btrfs|zfs|f2fs|tmpfs|overlay"  # on others a lease may not hold up another machine
_MAP_FIXED = 0x10


def steady_bytes(path: Path) -> Data:
    """The content of a file at one moment, whatever is done to it later. Raises ReadError."""
    try:
        with path.open("rb") as file:
            before = os.fstat(file.fileno())
            size = before.st_size
            data = file.read() if size < SMALL_FILE_BYTES else _leased(file, size) or _copied(file, size)
            after = os.fstat(file.fileno())
    except OSError as error:
        raise cannot_open(path, error) from None
    if (_version(before), before.st_ctime_ns) != (_version(after), after.st_ctime_ns):
        raise _changed(path)
    return data


@contextlib.contextmanager
def unchanged(source: Any) -> Iterator[None]:
    """Raise ReadError if the file is written to meanwhile: what was read may be only the start of a scan.

    It may be moved or deleted. Anything but a path is let through.
    """
    before = _version_at(source)

    def check() -> None:
        if before and _version_at(source) not in (None, before):
            raise _changed(Path(os.fsdecode(source))) from None

    try:
        yield
    except WeldscanError:
        check()
        raise
    check()


def _version(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


def _version_at(source: Any) -> tuple[int, int] | None:
    try:
        return _version(Path(os.fsdecode(source)).stat())
    except (OSError, TypeError, ValueError):
        return None


def _changed(path: Path) -> ReadError:
    return ReadError(f"{path}: the file changed while it was being read. Wait until it is written, and run this again.")


def _copied(file: Any, size: int) -> Data:
    if size > _COPIED_TO_DISK_BYTES:
        # With no room on the disk, memory may yet do.
        with contextlib.suppress(OSError, ValueError), tempfile.TemporaryFile() as copy:
            _copy(file, copy)
            return mmap.mmap(copy.fileno(), 0, access=mmap.ACCESS_READ)
    memory = mmap.mmap(-1, size, access=mmap.ACCESS_WRITE if sys.platform == "win32" else mmap.ACCESS_COPY)
    with contextlib.suppress(AttributeError, OSError):
        memory.madvise(mmap.MADV_HUGEPAGE)  # fills in half the time
    file.seek(0)
    file.readinto(memory)
    return memory


def _copy(file: IO[bytes], copy: IO[bytes]) -> None:
    file.seek(0)
    shutil.copyfileobj(file, copy, 2**20)
    copy.flush()


def _leased(file: IO[bytes], size: int) -> mmap.mmap | None:
    """None where there is no lease to be had: the file is another user's, remote, or open for writing."""
    if sys.platform != "linux":
        return None
    import fcntl

    try:
        if not _is_local(file):
            return None
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # the default, SIGIO, would end the process
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        data = mmap.mmap(file.fileno(), size, access=mmap.ACCESS_READ)
    except (OSError, ValueError):
        return None
    held = os.fdopen(os.dup(file.fileno()), "rb")
    threading.Thread(target=_make_way, args=(held, weakref.ref(data)), daemon=True).start()
    return data


def _is_local(file: IO[bytes]) -> bool:
    mount = re.search(r"mnt_id:\s*(\d+)", Path(f"/proc/self/fdinfo/{file.fileno()}").read_text())
    mounts = Path("/proc/self/mountinfo").read_text(errors="replace")
    return bool(mount and re.search(rf"^{mount[1]} .* - ({_LOCAL_SYSTEMS}) ", mounts, re.MULTILINE))


def _make_way(file: IO[bytes], mapping: "weakref.ref[mmap.mmap]") -> None:
    """Hold the lease while the mapping lives. A writer waits until a copy has taken the file's place in it."""
    import fcntl

    with file:
        while mapping() is not None and fcntl.fcntl(file, fcntl.F_GETLEASE) == fcntl.F_RDLCK:
            time.sleep(_POLL_SECONDS)
        if (data := mapping()) is not None:
            try:
                _map_a_copy(file, data, tempfile.TemporaryFile())  # noqa: SIM115 (it is closed there)
            except OSError:  # no room on the disk
                _map_a_copy(file, data, os.fdopen(os.memfd_create("scan"), "w+b"))
        with contextlib.suppress(OSError):
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)


def _map_a_copy(file: IO[bytes], data: mmap.mmap, copy: IO[bytes]) -> None:
    """At the same address and in one step, so that running kernels notice nothing."""
    from ctypes import CDLL, c_int, c_long, c_size_t, c_void_p

    remap = CDLL(None).mmap
    remap.argtypes, remap.restype = (c_void_p, c_size_t, c_int, c_int, c_int, c_long), c_void_p
    address = np.frombuffer(data, np.uint8).ctypes.data
    with copy:
        _copy(file, copy)
        if remap(address, len(data), mmap.PROT_READ, mmap.MAP_SHARED | _MAP_FIXED, copy.fileno(), 0) != address:
            raise OSError("the copy cannot be mapped")
