"""Text for a terminal or a log. Nothing that a user wrote is ever taken for markup."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ioflow.errors import printable
from ioflow.report.blocks import Block


def say(text: str = "") -> None:
    print(printable(text))


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)


def say_json(value: Any) -> None:
    import json

    from pydantic_core import to_json

    print(json.dumps(json.loads(to_json(value, inf_nan_mode="null")), indent=2))


def show(blocks: Iterable[Block]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    live = sys.stdout.isatty()
    console = Console(force_terminal=live, width=None if live else 10_000, highlight=False)
    for block in blocks:
        console.print(Text(printable(block.title), "bold"), soft_wrap=True)
        if block.rows:
            table = Table(box=box.SIMPLE_HEAD if live else None, pad_edge=False, show_edge=False)
            texts = block.texts()
            for k, heading in enumerate(block.header):
                numeric = block.is_numeric(k)
                # A number is never wrapped or cut short, however narrow the window.
                least = max(len(row[k]) for row in texts) if numeric else None
                side: Any = "right" if numeric else "left"
                table.add_column(
                    Text(printable(heading)), justify=side, overflow="fold", min_width=least
                )
            for row in texts:
                table.add_row(*(Text(printable(cell)) for cell in row))
            console.print(table, crop=False)
        for note in block.notes:
            console.print(Text(printable(note)), soft_wrap=True)
        console.print()


@contextmanager
def progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and nothing in a log."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("Running", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total if done else None)
