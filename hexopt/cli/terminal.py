"""Printing. Everything goes out as plain text, so that a unit in [brackets] is never taken for markup."""

import os
from collections.abc import Iterable, Sequence
from typing import IO

from rich.console import Console
from rich.padding import Padding
from rich.table import Table


def _pass_over(stream: IO[str]) -> None:
    """Nothing reads it any more, as after `| head`. The work goes on, so that its results are saved."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Console(Console):
    def on_broken_pipe(self) -> None:
        _pass_over(self.file)


def console(errors: bool = False) -> Console:
    found = _Console(stderr=errors, markup=False, highlight=False, emoji=False)
    if not found.is_terminal:
        found.width = 160
    return found


def say(text: str = "", style: str | None = None, errors: bool = False) -> None:
    console(errors).print(text, style=style, soft_wrap=True)


def print_table(rows: Iterable[Sequence[str]], header: Sequence[str] = (), right: Iterable[int] = ()) -> None:
    """An indented table with no rules. `right` are the columns of numbers."""
    rows, right = list(rows), set(right)
    table = Table(box=None, show_header=bool(header), header_style="dim", pad_edge=False)
    for i in range(len(header or rows[0])):
        table.add_column(header[i] if header else "", justify="right" if i in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    screen = console()
    with screen.capture() as captured:
        screen.print(Padding(table, (0, 0, 0, 2), expand=False))
    try:
        screen.file.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))
        screen.file.flush()
    except BrokenPipeError:
        _pass_over(screen.file)
