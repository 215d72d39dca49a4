"""Where compiled code is kept between runs."""

import contextlib
import functools
import os
import tempfile
from pathlib import Path


@functools.cache
def cache_root() -> Path | None:
    """The first folder that this user can write to, or None: then every run compiles."""
    chosen = os.environ.get("WELDSCAN_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    user = os.getuid() if hasattr(os, "getuid") else None
    candidates = (
        lambda: Path(chosen) / "weldscan" if chosen else Path(user_cache or Path.home() / ".cache") / "weldscan",
        lambda: Path(tempfile.gettempdir()) / f"weldscan-cache-{user}",
    )
    for candidate in candidates:
        with contextlib.suppress(OSError, RuntimeError):
            folder = candidate()
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so another user's folder is not to be trusted.
            if os.access(folder, os.W_OK) and user in (None, folder.stat().st_uid):
                return folder
    return None
