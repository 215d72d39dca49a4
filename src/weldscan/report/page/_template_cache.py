"""Keep compiled templates between runs: compiling them takes longer than drawing the report of a long weld."""

import contextlib
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from weldscan._base.cache_folder import cache_root
from weldscan._version import __version__


class _ForgivingCache(jinja2.FileSystemBytecodeCache):
    """A damaged file or a full disk costs only the time to compile."""

    def load_bytecode(self, bucket: Bucket) -> None:
        try:
            super().load_bytecode(bucket)
        except Exception:  # unpickling raises errors of many kinds
            bucket.reset()

    def dump_bytecode(self, bucket: Bucket) -> None:
        with contextlib.suppress(OSError):
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)


def template_cache() -> jinja2.BytecodeCache | None:
    """Beside the compiled kernels. Jinja drops an entry whose template has changed."""
    root = cache_root()
    return _ForgivingCache(str(root / f"templates-{__version__}-jinja-{jinja2.__version__}")) if root else None
