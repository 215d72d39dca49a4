"""The workbench's addresses. The page is static/index.html, and static/server.js is their one caller."""

import json
import secrets
import shutil
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._version import __version__
from weldscan.report import scene_script, scene_style, section_viewer_assets
from weldscan.scan import SUFFIXES
from weldscan.ui._folder import Entry, WorkFolder, fit_name
from weldscan.ui._form import checked, form_fields, worth_remembering
from weldscan.ui._samples import SAMPLE_SETTINGS, SAMPLES
from weldscan.ui.server import _guards
from weldscan.ui.server._entries import RESULT_INPUTS, Entries, zipped
from weldscan.ui.server._guards import Guard, limited, receive_file
from weldscan.ui.server._runner import Runner

_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
# A report opens as a page of no origin, so that its script can do nothing in the workbench.
_SANDBOX = {"content-security-policy": "sandbox allow-scripts allow-modals allow-downloads; frame-ancestors 'none'"}


def make_app(folder: WorkFolder, runner: Runner, port: int, token: str) -> ASGIApp:
    site, entry = _Site(folder, Entries(folder, runner)), "/entries/{number:int}"
    routes = [
        Route("/", _asset),
        Route("/static/{name}", _asset),
        Route("/start", site.start),
        Route("/attachments", site.attach, methods=["PUT"]),
        Route("/entries", site.recent),
        Route("/entries", site.add, methods=["POST"]),
        Route(entry, site.state),
        Route(entry, site.remove, methods=["DELETE"]),
        Route(entry + "/input", site.upload, methods=["PUT"]),
        Route(entry + "/measure", site.measure, methods=["POST"]),
        Route(entry + "/stress", site.stress, methods=["POST"]),
        Route(entry + "/cancel", site.cancel, methods=["POST"]),
        Route(entry + "/everything", site.everything),
        Route(entry + "/files/{path:path}", site.file),
    ]
    errors = dict.fromkeys((WeldscanError, OSError, ClientDisconnect), _explain)
    return Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=errors), port, token)


def _explain(_: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error).encode(errors="replace"), 400 if isinstance(error, OptionError) else 500)


@cache
def _assets() -> dict[str, str]:
    sections = section_viewer_assets()
    own = {path.name: path.read_text("utf-8") for path in (files("weldscan.ui") / "static").iterdir()}
    return own | {"viewers.js": scene_script() + sections["js"], "viewers.css": scene_style() + sections["css"]}


def _asset(request: Request) -> Response:
    if (name := request.path_params.get("name", "index.html")) not in _assets():
        raise HTTPException(404)
    return Response(_assets()[name], media_type=_MEDIA_TYPES.get(Path(name).suffix))


def _json(content: Any) -> Response:
    """In ASCII, since a folder's name need not be valid text."""
    return Response(json.dumps(content), media_type=JSONResponse.media_type)


async def _body(request: Request) -> dict[str, Any]:
    data = b"".join([piece async for piece in limited(request, _guards.MOST_JSON_BYTES)])
    try:
        return dict(json.loads(data))
    except (ValueError, TypeError, RecursionError):
        raise HTTPException(400, "Expected a JSON object.") from None


class _Site:
    def __init__(self, folder: WorkFolder, entries: Entries) -> None:
        self.folder, self.entries = folder, entries

    def _entry(self, request: Request) -> Entry:
        if entry := self.folder.entry(request.path_params["number"]):
            return entry
        raise HTTPException(404, "This is no longer in the workbench.")

    def start(self, _: Request) -> Response:
        return _json(
            {
                "version": __version__,
                "folder": str(self.folder.path),
                "fields": list(form_fields().values()),
                "remembered": worth_remembering(self.folder.read("settings")),
                "samples": [{"name": name, "title": each.title, "about": each.about} for name, each in SAMPLES.items()],
                "sample_settings": SAMPLE_SETTINGS,
                "suffixes": sorted(SUFFIXES),
                "result_files": RESULT_INPUTS,
                "most_bytes": _guards.MOST_SCAN_BYTES,
            }
        )

    def recent(self, _: Request) -> Response:
        return _json(self.entries.recent())

    def state(self, request: Request) -> Response:
        return _json(self.entries.state(self._entry(request)))

    async def add(self, request: Request) -> Response:
        body = await _body(request)
        return _json(self.entries.add(body.get("kind"), body.get("name"), body.get("members", [])).number)

    async def upload(self, request: Request) -> Response:
        path = self.entries.input_path(self._entry(request), request.query_params.get("name", ""))
        await receive_file(request, path, _guards.MOST_SCAN_BYTES)
        return _json(None)

    async def attach(self, request: Request) -> Response:
        """Each in a folder of its own, so that a later file of the same name changes no earlier run."""
        place = f"{secrets.token_hex(4)}/{fit_name(request.query_params.get('name', ''))}"
        path = self.folder.attachments.path / place
        path.parent.mkdir(parents=True)
        await receive_file(request, path, _guards.MOST_ATTACHMENT_BYTES)
        return _json(place)

    async def measure(self, request: Request) -> Response:
        body = await _body(request)
        self.entries.measure(self._entry(request), typed := checked(body.get("options", {})))
        if body.get("remember"):
            self.folder.write("settings", worth_remembering(typed))
        return _json(worth_remembering(self.folder.read("settings")))

    async def stress(self, request: Request) -> Response:
        body = await _body(request)
        self.entries.solve(self._entry(request), *map(body.get, ("seam", "surface", "position_mm")))
        return _json(None)

    def cancel(self, request: Request) -> Response:
        self.entries.runner.cancel(self._entry(request))
        return _json(None)

    def remove(self, request: Request) -> Response:
        entry = self._entry(request)
        for each in (entry, *self.folder.members(entry)):
            self.entries.runner.cancel(each)
            shutil.rmtree(each.path)
        return _json(None)

    def everything(self, request: Request) -> Response:
        entry = self._entry(request)
        path, name = zipped(entry), f"{entry.scan.stem}-results.zip"
        return FileResponse(path, filename=name, background=BackgroundTask(path.unlink))

    def file(self, request: Request) -> Response:
        entry = self._entry(request)
        path = entry.file(request.path_params["path"])
        if path is None or path.is_relative_to(entry.path / "input"):  # only what we wrote ourselves
            raise HTTPException(404, "There is no such file in the workbench.")
        if path.suffix == ".html" and "download" not in request.query_params:
            return FileResponse(path, media_type=_MEDIA_TYPES[".html"], headers=_SANDBOX)
        return FileResponse(path, filename=f"{entry.scan.stem}-{path.name}", media_type="application/octet-stream")
