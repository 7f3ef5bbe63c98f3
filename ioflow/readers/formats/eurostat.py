"""Eurostat's symmetric tables as its database gives them: SDMX-CSV, and the bulk files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.delimited import Delimited
from ioflow.files.numerals import Kind, read_cell
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks, inputs
from ioflow.readers.grid import last_digit
from ioflow.solver.matrices import Allocate, Array
from ioflow.table.axis import Axis
from ioflow.words import counted, fold, listed, suggestion

CHOICES = {"country": "geo", "year": "time_period", "unit": "unit", "flow": "stk_flow"}
_ROWS, _COLUMNS = ("prod_na", "prd_ava", "ind_ava"), ("induse", "prd_use", "ind_use")
_SECTOR = re.compile(r"(?:CPA_)?([A-U])(?:(\d\d)([A-Z])?(?:[-_][A-U]?(\d\d))?)?")
_NOT_SECTORS = {"D11", "D12", "D21", "D29", "D31", "D39", "P51", "P52", "P53", "P51G", "P51C"}
# ESA 2010's codes, each with its parts. The parts stand for it where they add up to it.
_PARTS = {
    "P3": ("P3_S14", "P3_S15", "P3_S13"),
    "P5": ("P51G", "P5M"),
    "P5M": ("P52", "P53"),
    "B1G": ("D1", "D29X39", "B2A3G"),
    "B2A3G": ("P51C", "B2A3N"),
}
Cell = tuple[str, str]


def matches(path: Path) -> bool:
    source = Source.of(path)
    if source.ending not in (".csv", ".tsv"):
        return False
    header = set(re.split(r"[,\\]", ",".join(next(Delimited.of(source).rows(), [])).lower()))
    return "geo" in header and not header.isdisjoint(_ROWS) and not header.isdisjoint(_COLUMNS)


def _observations(manifest: Manifest) -> Iterator[tuple[dict[str, str], str, int]]:
    """Each one's dimensions, its value with any flags, and its line."""
    text = Delimited.of(Source.of(manifest.path), manifest.encoding)
    header = next(text.rows(), [])
    if "\\" in ",".join(header) and text.source.ending == ".tsv":
        text = replace(text, delimiter="\t")
    rows = text.rows()
    header = [cell.strip().lower() for cell in next(rows, [])]
    bulk = bool(header) and "\\" in header[0]
    names = header[0].partition("\\")[0].split(",") if bulk else header
    for line, row in enumerate(rows, 2):
        if not any(row):
            continue
        if bulk:
            keys = dict(zip(names, row[0].split(","), strict=False))
            for year, value in zip(header[1:], row[1:], strict=False):
                yield keys | {"time_period": year}, value.strip(), line
        else:  # downloads with labels say "AT:Austria"
            keys = {k: v.partition(":")[0].strip() for k, v in zip(names, row, strict=False)}
            yield keys, f"{keys.get('obs_value') or ':'} {keys.get('obs_flag', '')}".strip(), line


def _selected(manifest: Manifest) -> tuple[dict[Cell, float], dict[str, str]]:
    if unknown := [key for key in manifest.select if key not in CHOICES]:
        hint = suggestion(unknown[0], CHOICES)
        raise InputError(f'`select` has no "{unknown[0]}"', hint, manifest.place("select"))
    wanted = {CHOICES[key]: fold(value) for key, value in manifest.select.items()}
    offered: dict[str, set[str]] = {name: set() for name in CHOICES.values()}
    left: dict[str, set[str]] = {name: set() for name in CHOICES.values()}
    cells: dict[Cell, float] = {}
    hidden, repeated = 0, None
    for keys, text, line in _observations(manifest):
        figure, _, flags = text.partition(" ")
        if figure in (":", "") and "c" not in flags:
            continue
        for name, values in offered.items():
            values.add(keys.get(name, ""))
        if any(keys.get(name, "").lower() != value for name, value in wanted.items()):
            continue
        for name, values in left.items():
            values.add(keys.get(name, ""))
        kind, value = read_cell(figure, ".")
        if kind is Kind.TEXT:
            place = Source.of(manifest.path).place(f"line {line}")
            raise InputError(f'"{text}" is not a number', "Download the file again.", place)
        row, column = (next((keys[k] for k in side if k in keys), "") for side in (_ROWS, _COLUMNS))
        hidden += kind is Kind.SUPPRESSED
        repeated = (row, column) if (row, column) in cells else repeated
        cells[row, column] = value
    several = {key: sorted(left[name]) for key, name in CHOICES.items() if len(left[name]) > 1}
    if cells:
        _sectors(cells)
    if several or not cells:
        choices = several or {key: sorted(offered[name]) for key, name in CHOICES.items()}
        raise InputError(
            "the file holds several tables" if several else "no figures match `select`",
            "Choose with `select` in table.yaml, or --select KEY=VALUE: "
            + "; ".join(f"{key} is one of {listed(v, 40)}" for key, v in choices.items()),
        )
    if repeated:
        raise InputError(f"the cell {listed(repeated)} is given twice", "Download one dataset.")
    if hidden:
        warn(f"{manifest.path.name} has {counted(hidden, 'suppressed cell')}, counted as zero")
    return cells, {name: min(values) for name, values in left.items()}


def _sectors(cells: dict[Cell, float]) -> list[str]:
    rows, columns = ({cell[k] for cell in cells} for k in (0, 1))
    codes = sorted(c for c in rows & columns if _SECTOR.fullmatch(c) and c not in _NOT_SECTORS)
    if len(codes) < 2 or "P1" not in rows:
        raise InputError(
            f"this is only part of a symmetric table: it has the rows {listed(sorted(rows))} "
            f"and the columns {listed(sorted(columns))}",
            "Download every row and column of a dataset such as naio_10_cp1700, output (P1) too.",
        )
    return codes


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    cells, chosen = _selected(manifest)
    rows, columns = ({cell[k] for cell in cells} for k in (0, 1))
    codes = _sectors(cells)

    def take(down: list[str], across: list[str]) -> Array:
        values = [[cells.get((row, column), 0.0) for column in across] for row in down]
        return np.array(values).reshape(len(down), len(across))

    codes = _finest(codes, dict(zip(codes, take(["P1"], codes)[0], strict=True)))
    flows = take(codes, codes)

    def finest(code: str, lines: dict[str, Array]) -> list[str]:
        parts = [leaf for part in _PARTS.get(code, ()) for leaf in finest(part, lines)]
        if code not in lines:
            return parts
        gap = np.abs(sum((lines[part] for part in parts), -lines[code])).sum()
        return parts if parts and gap <= 1e-3 * np.abs(lines[code]).sum() else [code]

    sales = {code: take(codes, [code])[:, 0] for code in columns - set(codes)}
    costs = {code: take([code], codes)[0] for code in rows - set(codes)}
    spent = [leaf for code in ("P3", "P5", "P6") for leaf in finest(code, sales)]
    if "P6" not in spent:
        spent += sorted(code for code in sales if code.startswith("P6_"))[:2]
    added, at_home = finest("B1G", costs), chosen["stk_flow"] == "DOM"
    imported = [code for code in ("IMP", "P7") if code in costs][:1]
    paid = [*(imported if at_home else ()), *finest("D21X31", costs), *added]
    sectors = Axis.of(codes)
    return replace(
        Blocks.of(sectors, sectors, flows),
        categories=Axis.of(spent),
        final_demand=take(codes, spent),
        primary=inputs(paid, take(paid, codes), take(paid, spent)),
        value_added=tuple(added) or None,
        output=costs["P1"],
        imports=costs[imported[0]] if imported and not at_home else None,
        units=(chosen["unit"],) * len(codes),
        rounding=last_digit(flows),
    )


def _finest(codes: list[str], output: dict[str, float]) -> list[str]:
    """Aggregates are listed beside their parts. The parts are kept where they are all there."""

    def span(code: str) -> tuple[str, int, int, str]:
        found = _SECTOR.fullmatch(code)
        assert found
        return found[1], int(found[2] or 0), int(found[4] or found[2] or 99), found[3] or ""

    def inside(part: str, whole: str) -> bool:
        a, b = span(part), span(whole)
        return a != b and a[0] == b[0] and b[1] <= a[1] and a[2] <= b[2] and not b[3]

    kept = set(codes)
    for whole in sorted(codes, key=lambda code: span(code)[2] - span(code)[1]):
        if parts := {code for code in kept if inside(code, whole)}:
            gap = abs(sum(output[code] for code in parts) - output[whole])
            kept -= {whole} if gap <= 1e-3 * abs(output[whole]) or not output[whole] else parts
    return [code for code in codes if code in kept]
