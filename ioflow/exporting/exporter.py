"""A table as CSV, a workbook or a pymrio folder, with a manifest for what those cannot hold."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ioflow.config.manifest_text import entries, written
from ioflow.config.table_files import MANIFEST, TableFiles, sidecar
from ioflow.errors import InputError, Place
from ioflow.exporting import pymrio, sheets
from ioflow.exporting.sheets import Rows
from ioflow.files.safe_output import escape_formula, replace_whole
from ioflow.files.workbook_writer import MOST_COLUMNS, workbook, write_row
from ioflow.readers.layout_keys import addresses
from ioflow.table.indicators import differ_by_region
from ioflow.table.table import Table
from ioflow.table.tax_rates import as_written


def export_table(table: Table, files: TableFiles, path: Path) -> list[Path]:
    ending = path.suffix.lower()
    if ending in (".xls", ".ods", ".xlsb", ".parquet", ".tsv", ".txt", ".zip", ".gz", ".json"):
        hint = "End it in .csv or .xlsx, or give a folder's name for pymrio."
        raise InputError(f"ioflow does not write {ending}", hint, Place(path))
    if ending not in (".csv", ".xlsx"):
        _write_folder(table, files, path)
        return [path]

    parts: dict[str, Rows] = {}

    def part(name: str, rows: Rows) -> dict[str, Any]:
        parts[name] = rows
        if ending == ".xlsx":
            return {"file": path.name, "sheet": name}
        return {"file": _beside(path, name).name, "decimal": "."}

    keys = _described(table, files) | _parts(table, part)
    paths = [path] if ending == ".xlsx" else [_beside(path, name) for name in parts]
    if clash := [
        p for p in (*paths, sidecar(path)) if p.resolve() in map(Path.resolve, files.files)
    ]:
        raise InputError("the table is read from this file", "Export elsewhere.", Place(clash[0]))
    if not sidecar(path).exists() and (theirs := [p for p in paths if p.exists()]):
        hint = "Remove it, or give another name."
        raise InputError(
            "this file is there already, and is no earlier export", hint, Place(theirs[0])
        )
    if ending == ".xlsx":
        _write_workbook(path, parts, table)
    else:
        for target, rows in zip(paths, parts.values(), strict=True):
            _write_csv(target, rows)
    _write_manifest(sidecar(path), keys, table)
    return [*paths, sidecar(path)]


def _write_folder(table: Table, files: TableFiles, folder: Path) -> None:
    def part(name: str, rows: Rows) -> dict[str, Any]:
        _write_csv(folder / f"{name}.csv", rows)
        return {"file": f"{name}.csv", "decimal": "."}

    if table.sam:
        hint = "Export it as .csv or .xlsx."
        raise InputError("a pymrio folder cannot hold a social accounting matrix", hint)
    pymrio.write(table, folder)
    keys = {k: value for k, value in _described(table, files).items() if k not in ("unit", "units")}
    keys = {"format": "pymrio"} | keys | _import_matrices(table, part)
    _write_manifest(folder / MANIFEST, keys, table)


def _write_csv(path: Path, rows: Rows) -> None:
    with replace_whole(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            [escape_formula(c) if isinstance(c, str) else c for c in row] for row in rows
        )


def _beside(path: Path, part: str) -> Path:
    return path if part == "table" else path.with_name(f"{path.stem}-{part}{path.suffix}")


def _described(table: Table, files: TableFiles) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "title": files.manifest.title or None,
        "source": files.manifest.source or None,
    }
    keys |= {"year": table.year, "kind": table.kind, "unit": table.unit or None}
    keys |= {"values": None if table.has_base else "coefficients", "rounding": table.rounding}
    if table.physical:
        labels = (*table.products.codes, *table.primary.items)
        units = dict(zip(labels, (*table.units, *table.primary.units), strict=True))
        keys["units"] = {label: unit for label, unit in units.items() if unit != table.unit}
        keys |= {"prices": dict(table.prices), "currency": table.currency or None}
    keys |= {"valuation": table.valuation or None, "unusual": table.unusual or None}
    keys |= {"value_added": list(table.value_added), "roles": table.roles.as_given()}
    keys |= {"tax_rates": as_written(table.tax_rates)}
    return keys | {"taxes_in_imports": table.taxes_in_imports or None}


def _parts(table: Table, part: Callable[[str, Rows], dict[str, Any]]) -> dict[str, Any]:
    rows, layout = sheets.square(table.sam) if table.sam else sheets.main(table)
    keys = part("table", rows) | addresses(layout)
    if table.sam:
        keys["accounts"] = table.sam.labels_by_kind()
    elif table.supply is not None:
        rows, layout = sheets.supply(table)
        keys = {"use": keys, "supply": part("supply", rows) | addresses(layout)}
    satellites: dict[str, Any] = {}
    for number, (name, account) in enumerate(table.satellites.items(), 1):
        if account.of:
            factors: dict[str, Any] = dict(account.factors)
            if differ_by_region(factors):
                factors = part(f"satellite-{number}", sheets.factors_by_region(factors))
            satellites[name] = {"of": account.of, "factors": factors, "unit": account.units[0]}
            continue
        entry = part(
            f"satellite-{number}", sheets.keyed(table.sectors, account.items, account.amounts)
        )
        units = dict(zip(account.items, account.units, strict=True))
        entry["unit"] = account.units[0] if len(set(account.units)) == 1 else units
        if account.splits:
            entry["splits"] = account.splits
        elif not table.has_base:
            entry["per_unit"] = True
        if account.additive and not account.splits:
            entry["additive"] = True
        if len(users := abs(account.final).sum(axis=0).nonzero()[0]):
            rows = sheets.keyed(
                table.categories.take(users), account.items, account.final[:, users]
            )
            entry["final_demand"] = part(f"satellite-{number}-final", rows)
        satellites[name] = entry
    return keys | {"satellites": satellites} | _import_matrices(table, part)


def _import_matrices(table: Table, part: Callable[[str, Rows], dict[str, Any]]) -> dict[str, Any]:
    matrices, by_item = table.sourcing.matrices if table.sourcing else {}, {}
    for number, (item, matrix) in enumerate(matrices.items(), 1):
        rows, layout = sheets.imports(table, matrix)
        by_item[item] = part(f"imports-{number}", rows) | addresses(layout)
    return {"import_matrices": by_item}


def _write_workbook(path: Path, parts: dict[str, Rows], table: Table) -> None:
    if len(table.sectors) + len(table.categories) + 4 > MOST_COLUMNS:
        hint = "Export it as CSV or as a pymrio folder."
        raise InputError(f"a sheet holds only {MOST_COLUMNS:,} columns", hint, Place(path))
    with workbook(path) as book:
        for name, rows in parts.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.set_column(0, 0, 30)
            for number, row in enumerate(rows):
                write_row(sheet, number, row)


def _write_manifest(path: Path, keys: dict[str, Any], table: Table) -> None:
    lines = list(entries(keys))
    if table.households:
        lines.append("households:")
    lines += [f"  - {written(group.as_written())}" for group in table.households]
    with replace_whole(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
