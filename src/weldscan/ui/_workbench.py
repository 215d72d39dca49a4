"""`workbench`: serve the workbench on this machine, and open it in the browser."""

import os
import secrets
import socket
import threading
import webbrowser

from weldscan._base.errors import OptionError, WeldscanError
from weldscan._base.files import as_path
from weldscan.ui._folder import WorkFolder

DEFAULT_FOLDER = "~/weldscan-workbench"
_LOOPBACK = "127.0.0.1"
_SHUTDOWN_SECONDS = 2  # for an upload or download under way


def workbench(folder: str | os.PathLike[str] = DEFAULT_FOLDER, *, port: int = 0, browser: bool = True) -> None:
    """Serve the workbench to this machine alone, print its link, and wait for Ctrl-C.

    `folder` keeps the scans that are dropped in, their results and the settings. Port 0 is any free port.
    """
    import uvicorn

    from weldscan.ui.server._app import make_app
    from weldscan.ui.server._runner import Runner

    if not isinstance(port, int) or not 0 <= port < 2**16:
        raise OptionError(f"--port must be a whole number from 0 to 65535, not {port!r}")
    work = WorkFolder.at(as_path(folder))
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise WeldscanError(
            f"cannot listen on port {port} ({os.strerror(error.errno or 0)}). Leave --port out."
        ) from None
    with listener, Runner() as runner:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        link = f"http://{_LOOPBACK}:{port}/{token}/"
        config = uvicorn.Config(
            make_app(work, runner, port, token),
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        print(f"The workbench is at {link}\nIt keeps its files in {work.path}. Press Ctrl-C to stop it.", flush=True)
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        # In a thread of its own, since a notebook already runs an event loop in this one.
        server = uvicorn.Server(config)
        serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
        serving.start()
        try:
            while serving.is_alive():
                serving.join(0.2)
        except KeyboardInterrupt:
            server.should_exit = True
            serving.join(2 * _SHUTDOWN_SECONDS)
