"""The board's requests: parse, call, show."""

import io
import logging
import mimetypes
import secrets
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from flask import Flask, Response, request, send_file
from pydantic import Field
from waitress import create_server
from werkzeug.exceptions import HTTPException

from ...core.errors import InputError, MipschedError, ScheduleFault
from ...core.records import Record, parse
from ...files.doubts import Doubt, doubt_of
from ...files.results import save
from ...files.source import MAX_FILE_BYTES
from ..writing.templates import plant_template
from ..writing.workbooks import write_workbook
from . import views
from .board import Board
from .guard import guard
from .hints import parts_of
from .scenario import Face, Stretch

_MOST_BYTES = MAX_FILE_BYTES + 2**20
_EXAMPLE = 48, 1, 3
"""Its orders, seed and lines."""

Seconds = Annotated[float, Field(gt=0, le=86_400)]
Text = Annotated[str, Field(max_length=131_072)]


class _Nothing(Record):
    pass


class _Choose(Record):
    choices: dict[str, Text | list[Text] | dict[Text, Text]]


class _Solve(Record):
    seconds: Seconds


class _Replan(_Solve):
    now: Face
    freeze: Annotated[int, Field(ge=0, le=10**9)]


class _WhatIf(_Solve):
    order: dict[Text, Text] | None = None
    downtime: Stretch | None = None
    shift: Stretch | None = None


class _Decide(Record):
    keep: bool


class _Unpin(Record):
    order: Text | None = None


class _Move(Record):
    order: Text
    line: Text
    start: Face


_STEPS: dict[str, type[Record]] = {
    "choose": _Choose, "solve": _Solve, "replan": _Replan, "what_if": _WhatIf, "decide": _Decide,
    "move": _Move, "unpin": _Unpin, "undo": _Nothing, "stop": _Nothing,
}  # fmt: skip
"""Each is the method of `Board` that takes those fields."""


def _workbook(write: Callable[[Path], object]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "orders.xlsx")
        return path.read_bytes()


def application(board: Board, token: str, port: int) -> Flask:
    """Return the web application of a board."""
    # Windows takes these from its registry, where a script may be plain text. Browsers refuse such a module.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__package__, static_folder="page", static_url_path="/page")
    app.config["MAX_CONTENT_LENGTH"] = _MOST_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token, port)

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/api/state")
    def state() -> views.View:
        with board.lock:
            return views.state_of(board)

    @app.get("/api/progress")
    def progress() -> views.View:
        with board.lock:
            live = views.live_view(board) if "plan" in request.args else None
            return {"revision": board.revision, "progress": views.progress_of(board), "plan": live}

    @app.get("/api/order")
    def order() -> views.View:
        with board.lock:
            if (plan := board.plan(board.trial if "trial" in request.args else None)) is None:
                raise InputError("There is no plan yet.")
            return views.details_of(plan, request.args.get("id", ""))

    @app.post("/api/open")
    def open_files() -> views.View:
        files = [(file.filename or "", file.read()) for file in request.files.getlist("files")]
        if "example" in request.args:
            files = [
                ("example.xlsx", _workbook(lambda path: write_workbook(path, plant_template(*_EXAMPLE))))
            ]
        with board.lock:
            board.open(files)
            return views.state_of(board)

    @app.post(f"/api/<any({', '.join(_STEPS)}):name>")
    def step(name: str) -> views.View:
        given = parse(_STEPS[name], request.get_json(), "the request")
        with board.lock:
            getattr(board, name)(**dict(given))
            return views.state_of(board)

    @app.get("/download/<any(plan, orders):what>")
    def download(what: str) -> Response:
        with board.lock:
            plan = board.plan()
            if not board.scenario.files or (what == "plan" and not plan):
                raise InputError("There is nothing to download yet.")
            content = _workbook(
                lambda path: (
                    save(plan.floor.instance, plan.result, path)
                    if what == "plan" and plan
                    else board.write_orders(path)
                )
            )
            name = f"{Path(board.scenario.files[0].name).stem}-{'plan' if what == 'plan' else 'edited'}.xlsx"
        return send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    @app.errorhandler(Exception)
    def refuse(failure: Exception) -> tuple[views.View, int]:
        if isinstance(failure, MipschedError):
            doubt = (
                Doubt(views.for_planner(str(failure)))
                if isinstance(failure, ScheduleFault)
                else doubt_of(failure)
            )
            return {"error": parts_of(doubt)}, 422
        if isinstance(failure, HTTPException):
            return {"error": [{"text": failure.description}]}, failure.code or 400
        logging.getLogger("mipsched").exception("The board failed.")
        return {"error": [{"text": f"That failed, and nothing has changed: {failure!r}"}]}, 500

    return app


def listening(board: Board, port: int) -> tuple[Any, str]:
    """Return a server on loopback, ready to `run`, and the address that opens it. Port 0 is any free one."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as failure:
        raise InputError(f"--port {port}: {failure.strerror}. Leave it out to get a free one") from None
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        application(board, token, port), sockets=[listener], max_request_body_size=_MOST_BYTES, threads=6
    )
    return server, f"http://127.0.0.1:{port}/?token={token}"
