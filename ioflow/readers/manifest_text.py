"""Writing table.yaml for people to read and edit."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ioflow.errors import printable
from ioflow.files.addresses import Side, cell_name, line_name, spans
from ioflow.readers.layout import Layout, Signed
from ioflow.words import tidy

_PLAIN = re.compile(r"(-?\w[\w.&/()+' -]*|[A-Z]+\d*:[A-Z]+\d*)(?<! )")


def written(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{written(k)}: {written(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value != "null":
        return value
    return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)


def entries(keys: dict[str, Any]) -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from [f"{written(key)}:"] * bool(value)
            yield from (f"  {line}" for line in entries(value))
        elif value is not None:
            yield f"{written(key)}: {written(value)}"


def comment(text: str) -> list[str]:
    from textwrap import wrap

    return wrap(tidy(printable(text)), 96, initial_indent="# ", subsequent_indent="# ")


def addresses(layout: Layout) -> dict[str, Any]:
    """The keys that give this layout back."""
    rows, columns = layout.rows, layout.columns

    def short(found: list[str]) -> str | list[str] | None:
        return found[0] if len(found) == 1 else found or None

    def signed(side: Side, lines: Signed) -> list[str]:
        return [
            a for sign in (1, -1) for a in spans(side, [k for k in lines if lines[k] == sign], sign)
        ]

    def single(side: Side, line: int | None) -> str | None:
        return None if line is None else line_name(side, line)

    def skipped(side: Side, lines: Any) -> list[str]:
        return spans(side, set(range(min(lines), max(lines))) - set(lines))

    corners = (cell_name(end(rows.lines), end(columns.lines)) for end in (min, max))
    return {
        "flows": ":".join(corners),
        "skip": short(skipped("row", rows.lines) + skipped("column", columns.lines)),
        "labels": short([line_name("column", k) for k in rows.labels]),
        "names": single("column", rows.names),
        "column_labels": short([line_name("row", k) for k in columns.labels]),
        "column_names": single("row", columns.names),
        "final_demand": {name: short(signed("column", s)) for name, s in columns.others.items()},
        "primary_inputs": {name: short(signed("row", s)) for name, s in rows.others.items()},
        "output": single("row", rows.output) or single("column", columns.output),
        "imports": short(signed("row", rows.imports) + signed("column", columns.imports)),
    }
