"""Data flows one way: a folder imports only from those before it."""

import ast
from pathlib import Path

import weldscan

ORDER = ["scan", "seam", "geometry", "stress", "assess", "pipeline", "study", "report", "cli"]


def test_no_folder_imports_a_later_one():
    root, backwards = Path(weldscan.__file__).parent, []
    for rank, name in enumerate(ORDER):
        for path in [*root.glob(f"{name}/**/*.py"), *root.glob(f"{name}.py")]:
            for node in ast.parse(path.read_text(encoding="utf-8")).body:
                parts = node.module.split(".") if isinstance(node, ast.ImportFrom) and node.module else []
                if parts[:1] == ["weldscan"] and set(parts[1:2]) & set(ORDER[rank + 1 :]):
                    backwards.append((path.name, node.module))
    assert backwards == []
