"""A first scenario for a table, in that table's own labels."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ioflow.config.scenario_set import checked_name
from ioflow.config.table_files import find_table
from ioflow.config.table_location import locate_table
from ioflow.errors import InputError, Place, printable
from ioflow.files.safe_output import replace_whole
from ioflow.files.workbook_writer import workbook, write_row
from ioflow.models.registry import model_named
from ioflow.notes import accepting
from ioflow.readers.build import build_with_parents
from ioflow.results.provenance import relative
from ioflow.table.axis import Axis
from ioflow.table.table import Table

_FOLDER = Path("scenarios")
_SHARE_OF_OUTPUT = 0.01
_ROWS_WITH_LISTS = 1000


def write_new_scenario(name: str, table_name: str, with_sheet: bool) -> list[Path]:
    """Write `scenarios/NAME.yaml`, and perhaps its sheet of shocks. Nothing is overwritten."""
    path, sheet = _unused_paths(name)
    files = find_table(table_name)
    with accepting(files.accepted, files.name):
        table = build_with_parents(files)
    model = table.kind if table.kind in ("sam", "physical") else "open"
    targets, (shock, unit) = model_named(model, None).takes, _example_shock(table)
    lines = [
        "# description: the question that it answers, which heads its reports",
        f"table: {_quoted(_as_named_from(path, table_name))}  # `ioflow inspect` lists its labels",
        f"model: {model}",
        "shocks:",
        f"  # Change this example, and add others. The targets are {', '.join(targets)}.",
        f"  # `add` is in {' '.join(printable(unit).split())}. A shock may give `percent` instead.",
    ]
    if "local_share" in shock:
        lines.append("  # `local_share` is the part made at home: `table` takes the usual part.")
    if with_sheet:
        _write_sheet(sheet, shock, targets, table)
        lines.append(f"  - {{file: {_quoted(sheet.name)}, sheet: Shocks}}")
    else:
        for k, (key, value) in enumerate(shock.items()):
            lines.append(f"  {' ' if k else '-'} {key}: {_quoted(value) if k else value}")
    with replace_whole(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [path, sheet] if with_sheet else [path]


def _unused_paths(name: str) -> tuple[Path, Path]:
    parts = checked_name(name.removesuffix(".yaml").removeprefix("scenarios/"), None).split("/")
    if parts[-1] == "table" or any(part.startswith("_") for part in parts):
        hint = "Give a name that is not `table`, and does not start with _."
        raise InputError(f'`ioflow run` would pass over a scenario called "{name}"', hint)
    paths = [_FOLDER / f"{'/'.join(parts)}.{ending}" for ending in ("yaml", "xlsx", "yml")]
    for path in filter(os.path.lexists, paths):
        raise InputError("this file exists already", "Give another name.", Place(path))
    return paths[0], paths[1]


def _as_named_from(scenario: Path, table_name: str) -> str:
    """The table's name if the nearest `tables` has it, and else its path from the scenario."""
    path, start = locate_table(table_name).path, scenario.absolute().parent
    assert path
    nearest = next((f / "tables" for f in start.parents if (f / "tables").is_dir()), None)
    if path.parent == nearest:
        return path.name
    written = Path(relative(path, start)).as_posix()
    return written if written.startswith(".") or os.path.isabs(written) else f"./{written}"


def _example_shock(table: Table) -> tuple[dict[str, Any], str]:
    """A small rise in demand for the product that final users buy most of, and its unit."""
    products, bought = table.products, table.final_demand.sum(axis=1)
    is_made = table.product_output > 0
    is_plain = (table.final_demand >= 0).all(axis=1)  # no purchase of it changes sign
    row = int(np.lexsort((bought, is_plain, is_made))[-1])
    shock: dict[str, Any] = {"target": "final_demand", "sector": _labels(products)[row]}
    if products.regions[row]:
        shock["region"] = products.regions[row]
    size = _SHARE_OF_OUTPUT * table.product_output[row] if table.has_base else 1
    amount = float(f"{size:.1g}")
    shock["add"] = int(amount) if amount.is_integer() else amount
    if table.sourcing and not table.sam:
        shock["local_share"] = 1
    return shock, table.units[row] or "the table's unit"


def _labels(axis: Axis) -> list[str]:
    """Each position's name, or its code where the name would stand for another too."""

    def label(code: str, name: str) -> str:
        with suppress(InputError):
            if {axis.codes[found] for found in axis.lookup.find(name)} == {code}:
                return name
        return code

    labels = {pair: label(*pair) for pair in set(zip(axis.codes, axis.names, strict=True))}
    return [labels[pair] for pair in zip(axis.codes, axis.names, strict=True)]


def _write_sheet(path: Path, shock: dict[str, Any], targets: Sequence[str], table: Table) -> None:
    sectors = dict.fromkeys([*_labels(table.products), *_labels(table.sectors)])
    choices = {"target": list(targets), "sector": list(sectors)}
    if "region" in shock:
        choices["region"] = list(table.products.region_names)
    with workbook(path) as book:
        shocks, lists = book.add_worksheet("Shocks"), book.add_worksheet("Lists")
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for column, (heading, labels) in enumerate(choices.items()):
            for sheet in (shocks, lists):  # as text, or a code such as 01 would become 1
                sheet.set_column(column, column, 50 if heading == "sector" else 18, text)
            letter = "ABC"[column]
            source = f"=Lists!${letter}$2:${letter}${len(labels) + 1}"
            rule = {"validate": "list", "source": source, "error_type": "warning"}  # globs are fine
            shocks.data_validation(1, column, _ROWS_WITH_LISTS, column, rule)
        headings = [*shock, "percent", "notes"]
        shocks.set_column(len(choices), len(headings) - 1, 12)
        shocks.freeze_panes(1, 0)
        write_row(shocks, 0, headings, [bold] * len(headings))
        write_row(shocks, 1, list(shock.values()))
        write_row(lists, 0, list(choices), [bold] * len(choices))
        for row, labels_in_row in enumerate(zip_longest(*choices.values()), 1):
            write_row(lists, row, labels_in_row)


def _quoted(value: str | float) -> str:
    """As YAML, with a label as text whatever it looks like."""
    return json.dumps(value, ensure_ascii=False)
