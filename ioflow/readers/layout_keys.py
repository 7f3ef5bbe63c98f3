"""The keys of a manifest that give a layout back."""

from typing import Any

from ioflow.files.addresses import Direction, cell_name, line_name, spans
from ioflow.readers.layout import Layout, Signed


def addresses(layout: Layout) -> dict[str, Any]:
    rows, columns = layout.rows, layout.columns

    def short(found: list[str]) -> str | list[str] | None:
        return found[0] if len(found) == 1 else found or None

    def signed(side: Direction, lines: Signed) -> list[str]:
        return [
            a for sign in (1, -1) for a in spans(side, [k for k in lines if lines[k] == sign], sign)
        ]

    def single(side: Direction, line: int | None) -> str | None:
        return None if line is None else line_name(side, line)

    def skipped(side: Direction, lines: Any) -> list[str]:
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
