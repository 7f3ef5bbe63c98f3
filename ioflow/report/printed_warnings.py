"""Warnings in a terminal: each with its code, a table's in full only once, accepted ones never."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ioflow.notes import CodedWarning
from ioflow.report.terminal import complain
from ioflow.words import counted


class PrintedBefore:
    """The tables' warnings that runs into an output folder have printed in full."""

    def __init__(self, work: Path) -> None:
        self._path, self._lines = work / "printed-warnings.txt", set[str]()
        with suppress(OSError, ValueError):
            self._lines = set(self._path.read_text(encoding="ascii").splitlines())

    def __contains__(self, warning: CodedWarning) -> bool:
        return ascii((warning.table, warning.text)) in self._lines

    def add(self, warnings: Iterable[CodedWarning]) -> None:
        if lines := "".join(f"{(w.table, w.text)!a}\n" for w in warnings if w.table):
            with suppress(OSError), self._path.open("a", encoding="ascii") as file:
                file.write(lines)


def print_warnings(warnings: Iterable[CodedWarning]) -> None:
    """Print those that are not accepted. Any that is marked as a table's is only counted."""
    of_tables: dict[str, dict[str, str | None]] = {}
    for warning in (w for w in warnings if not w.is_accepted):
        if warning.table:
            of_tables.setdefault(warning.table, {})[warning.text] = warning.code
        else:
            complain(f"warning: {warning}")
    for table, codes in of_tables.items():
        kinds = " ".join(f"[{code}]" for code in dict.fromkeys(codes.values()))
        complain(
            f"warning: table {table} has {counted(len(codes), 'warning')}, {kinds}: "
            f"`ioflow inspect` prints {'them' if len(codes) > 1 else 'it'} in full"
        )
