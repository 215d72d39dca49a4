"""The browser's 3D view as text: for a page that carries it, or a server that offers it."""

import json
from importlib.resources import files

from markupsafe import Markup

from weldscan.report.scene._packed import Scene

_SCRIPTS = ("camera", "shape", "webgl", "flat", "marks", "key", "controls", "view")


def scene_script() -> str:
    """Defines `SceneView`, and no other global name."""
    parts = "\n".join(_read(f"{name}.js") for name in _SCRIPTS)
    return f'globalThis.SceneView ??= (() => {{\n"use strict";\n{parts}\nreturn SceneView;\n}})();\n'


def scene_style() -> str:
    return _read("view.css")


def scene_html(scene: Scene) -> Markup:
    """A <figure class="scene"> that needs nothing else. The element's `view` is its SceneView."""
    data = json.dumps(scene, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return Markup(
        f'<style>{scene_style()}</style><figure class="scene in-page">'
        "<noscript>The 3D view needs JavaScript. Open this file in a web browser.</noscript>"
        f"<script>{scene_script()}new SceneView(document.currentScript.parentElement).show({data});</script></figure>"
    )


def _read(name: str) -> str:
    return (files(__package__) / "browser" / name).read_text("utf-8")
