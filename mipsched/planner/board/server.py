"""The board's requests: parse, call, show."""

import io
import logging
import mimetypes
import secrets
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from flask import Flask, Response, request, send_file
from pydantic import Field
from waitress import create_server
from werkzeug.exceptions import HTTPException

from ...core.errors import InputError, MipschedError
from ...core.records import Record, parse
from ...files.doubts import doubt_of
from ...files.source import MAX_FILE_BYTES
from ..model.edits import Waiver
from ..writing.templates import plant_template, staged_template
from ..writing.workbooks import write_workbook
from . import views
from .board import Board
from .details import details_of
from .downloads import write_plan_of, write_reading, write_tables
from .guard import guard
from .hints import parts_of
from .pinning import BreaksRules
from .plan_view import load_view
from .plant_forms import TypedTable, forms_of
from .readings import Answer, Correction, vocabulary
from .scenario import Face, Period
from .standing import Standing

_MOST_BYTES = MAX_FILE_BYTES + 2**20

Seconds = Annotated[float, Field(gt=0, le=86_400)]
Freeze = Annotated[int, Field(ge=0, le=10**9)]
Text = Annotated[str, Field(max_length=131_072)]


class _Nothing(Record):
    pass


class _Choose(Record):
    choices: dict[str, Text | list[Text] | dict[Text, Text]]


class _Solve(Record):
    seconds: Seconds


class _Replan(_Solve):
    now: Face
    freeze: Freeze


class _Edit(Record):
    key: Text | None = None
    order: dict[Text, Text] | None = None
    downtime: Period | None = None
    shift: Period | None = None


class _WhatIf(_Edit, _Solve):
    pass


class _Decide(Record):
    keep: bool


class _Unpin(Record):
    order: Text | None = None


class _Move(Record):
    order: Text
    line: Text
    start: Face
    insist: bool = False


class _Mark(Record):
    order: Text
    percent: Annotated[float, Field(ge=0, le=100)] | None
    line: Text | None = None


class _Remove(Record):
    key: Text | None = None


class _SetNow(Record):
    now: Face | None = None
    freeze: Freeze | None = None


class _Revise(Record):
    afresh: bool | None = None
    kept: list[Text] | None = None
    now: Face | None = None


class _Consent(Record):
    take: bool


class _SetUp(Record):
    tables: list[TypedTable]


_STEPS: dict[str, type[Record]] = {
    "choose": _Choose, "revise": _Revise, "consent": _Consent, "set_up": _SetUp, "set_now": _SetNow,
    "solve": _Solve, "replan": _Replan, "stop": _Nothing, "what_if": _WhatIf, "decide": _Decide,
    "edit": _Edit, "remove": _Remove, "move": _Move, "unpin": _Unpin, "mark": _Mark, "undo": _Nothing,
}  # fmt: skip
"""Each is the method of `Board` that takes those fields."""
_WHOLE_STEPS: dict[str, type[Record]] = {"answer": Answer, "correct": Correction, "waive": Waiver}
"""Each is the one that takes that record."""

_DOWNLOADS = {
    "plan": (write_plan_of, "-plan.xlsx"),
    "page": (write_plan_of, "-plan.html"),
    "orders": (write_tables, "-edited.xlsx"),
    "reading": (write_reading, ".reading.toml"),
}


def _written(write: Callable[[Path], object], ending: str = ".xlsx") -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / f"board{ending}")
        return path.read_bytes()


def _example(name: str) -> tuple[str, bytes]:
    sheets = staged_template(54, 1) if name == "routings" else plant_template(48, 1, 3)
    return "example.xlsx", _written(lambda path: write_workbook(path, sheets))


def _add_questions(app: Flask, board: Board) -> None:
    def shown() -> Standing:
        standing = board.trial if "trial" in request.args and board.trial else board.standing
        if not standing.is_read:
            raise standing.question or InputError("Open a file first.")
        return standing

    def load() -> object:
        return load_view(plan) if (plan := shown().plan) else []

    def progress() -> views.View:
        live = views.live_view(board) if "plan" in request.args else None
        return {"revision": board.revision, "progress": views.progress_of(board), "plan": live}

    answers: dict[str, Callable[[], object]] = {
        "state": lambda: views.state_of(board),
        "progress": progress,
        "order": lambda: details_of(shown(), request.args.get("id", "")),
        "cells": lambda: views.cells_view(shown()),
        "load": load,
        "plant": lambda: forms_of(shown().tables),
        "words": vocabulary,
    }

    @app.get(f"/api/<any({', '.join(answers)}):name>")
    def question(name: str) -> Response:
        with _up_to_date(board):
            return app.json.response(answers[name]())  # type: ignore[return-value]


def _add_steps(app: Flask, board: Board) -> None:
    @app.post("/api/open")
    def open_files() -> views.View:
        files, more = [(file.filename or "", file.read()) for file in request.files.getlist("files")], {}
        if "example" in request.args:
            files, more = [_example(request.args["example"])], {"afresh": True, "follows_clock": False}
        with _up_to_date(board):
            board.open(files, "preview" in request.args, **more)
            return views.state_of(board)

    @app.post(f"/api/<any({', '.join(_STEPS | _WHOLE_STEPS)}):name>")
    def step(name: str) -> views.View:
        given = parse((_STEPS | _WHOLE_STEPS)[name], request.get_json(), "the request")
        with _up_to_date(board):
            take = getattr(board, name)
            take(given) if name in _WHOLE_STEPS else take(**dict(given))
            return views.state_of(board)

    @app.get(f"/download/<any({', '.join(_DOWNLOADS)}):what>")
    def download(what: str) -> Response:
        write, ending = _DOWNLOADS[what]
        with _up_to_date(board):
            standing = board.standing
            if not standing.is_read or (write is write_plan_of and not standing.plan):
                raise InputError("There is nothing to download yet.")
            content = _written(lambda path: write(standing, path), ending)
            warning = (
                "-BREAKS-RULES" if write is write_plan_of and standing.plan and standing.plan.misses else ""
            )
        name = Path(standing.file_names[0]).stem + warning + ending
        return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


@contextmanager
def _up_to_date(board: Board) -> Iterator[None]:
    with board.lock:
        board.catch_up()
        yield


def _refusal(failure: Exception) -> tuple[views.View, int]:
    if isinstance(failure, MipschedError):
        return {"error": parts_of(doubt_of(failure)), "can_insist": isinstance(failure, BreaksRules)}, 422
    if isinstance(failure, HTTPException):
        return {"error": [{"text": failure.description}]}, failure.code or 400
    logging.getLogger("mipsched").exception("The board failed.")
    return {"error": [{"text": f"That failed, and nothing has changed: {failure!r}"}]}, 500


def application(board: Board, token: str, port: int) -> Flask:
    """Return the web application of a board."""
    # Windows takes these from its registry, where a script may be plain text. Browsers refuse such a module.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__package__, static_folder="page", static_url_path="/page")
    app.config["MAX_CONTENT_LENGTH"] = _MOST_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token, port)
    app.add_url_rule("/", "page", lambda: app.send_static_file("index.html"))
    _add_questions(app, board)
    _add_steps(app, board)
    app.register_error_handler(Exception, _refusal)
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
