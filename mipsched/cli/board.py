"""`mipsched board`."""

import gc
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..core.errors import InputError, Refusal

_EXTRA = ("flask", "waitress", "platformdirs")
_COLLECTING = 20_000, 20, 50
"""Python's full search for garbage takes longer than a drag may, and would come at every few of them."""


def command(
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="A workbook or CSV file of orders.")] = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65_535, help="By default, any free one.", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the planning board in your browser: see the plan, move orders, ask what if."""
    import webbrowser

    try:
        from ..planner.board.board import Board
        from ..planner.board.server import listening
        from ..planner.board.store import Store, home
    except ModuleNotFoundError as missing:
        if missing.name not in _EXTRA:
            raise
        raise Refusal('the board needs its extra. In the checkout, run: pip install ".[board]"') from None

    from ..compiling import compile_until_a_search
    from ..core.machine import cores, missing_runtime

    if advice := missing_runtime():
        print(f"warning: {advice}", file=sys.stderr)
    gc.set_threshold(*_COLLECTING)
    board = Board(Store(home(), str(file.resolve()) if file else ""))
    if file and not file.is_file():
        raise InputError(f"{file}: there is no such file")
    try:
        if file:
            board.open_file(file)
    except InputError as failure:
        board.problem = str(failure)
    server, address = listening(board, port)
    print(address, flush=True)
    print(f"Your edits are kept in {board.store.folder}. Ctrl-C ends the board.", file=sys.stderr)
    compile_until_a_search(min(cores(), 2))
    board.prepare()
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda got, _: received.append(got))
    threading.Thread(target=server.run, daemon=True).start()
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    while not received:
        time.sleep(0.1)
    board.close(received[0])
    raise Exit(128 + received[0])
