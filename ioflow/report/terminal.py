"""Text for a terminal or a log. Nothing that a user wrote is ever taken for markup."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from ioflow.errors import printable
from ioflow.progress import ProgressUpdate, watched_by
from ioflow.report.blocks import Block

_QUIET_SECONDS = 10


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
        for sentence in block.intro:
            console.print(Text(printable(sentence)), soft_wrap=True)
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
        for note in (*block.notes, *block.workings):
            console.print(Text(printable(note)), soft_wrap=True)
        console.print()


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show a progress bar on a terminal. A log gets a line only now and then."""
    with (
        _progress_bar() if sys.stderr.isatty() else nullcontext(_ProgressLog()) as watcher,
        watched_by(watcher),
    ):
        yield


def _amount(step: ProgressUpdate) -> str:
    if step.in_bytes:
        total = f" of {step.total / 1e6:,.0f}" if step.total else ""
        return f"{step.done / 1e6:,.0f}{total} MB"
    return f"{step.done:,} of {step.total:,}" if step.total else ""


class _ProgressLog:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, step: ProgressUpdate) -> None:
        if time.monotonic() - self._last > _QUIET_SECONDS:
            self._last = time.monotonic()
            complain(f"{step.what}... {_amount(step)}".strip())


@contextmanager
def _progress_bar() -> Iterator[Callable[[ProgressUpdate], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as ProgressBar

    what, amount = (TextColumn(f"{{task.fields[{k}]}}", markup=False) for k in ("what", "amount"))
    columns = (what, BarColumn(), amount, TimeElapsedColumn())
    with ProgressBar(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None, what="", amount="")

        def watcher(step: ProgressUpdate) -> None:
            fields: dict[str, Any] = {"what": printable(step.what), "amount": _amount(step)}
            bar.update(task, completed=step.done, total=step.total or 1, **fields)

        yield watcher
