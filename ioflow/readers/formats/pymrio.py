"""pymrio's folders and zips, which is also how EXIOBASE 3 is published."""

import json
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ioflow.arrays import Allocate, Array, in_memory, row_sums
from ioflow.config.fields import FileOptions
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError, located
from ioflow.files.archives import Folder, Source
from ioflow.files.delimited import Delimited
from ioflow.grids.data_files import axis_of
from ioflow.grids.grid import last_digit
from ioflow.grids.parquet import LabelledMatrix, Levels, read_cells, read_parquet_matrix
from ioflow.grids.text_matrix import TextMatrix
from ioflow.notes import warn
from ioflow.readers.blocks import Blocks
from ioflow.readers.formats.download import distinct, for_the_year
from ioflow.table.axis import Axis
from ioflow.table.label_roles import role_of_input
from ioflow.table.roles import EITHER_SIDE
from ioflow.table.table import Account
from ioflow.words import BUILT_IN_ACCOUNTS, listed, tidy_label

INDEX = "file_parameters.json"
_POINTS = FileOptions.model_construct(decimal=".")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_PAYMENTS = re.compile(
    r"tax|compensation of employees|operating surplus|value added|wages", re.IGNORECASE
)


def matches(path: Path) -> bool:
    packed = path.is_dir() or path.suffix.lower() == ".zip"
    return packed and any(name.rpartition("/")[2] == INDEX for name in Folder(path).names)


@dataclass(frozen=True)
class _Part:
    """The system or an extension: a folder, and its list of files."""

    folder: Folder
    prefix: str
    listing: dict[str, Any]

    @classmethod
    def at(cls, folder: Folder, index: str) -> "_Part":
        source = folder.source(index)
        try:
            listing = json.loads(source.read())
            if not all(isinstance(entry["name"], str) for entry in listing["files"].values()):
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            hint = "Save the table from pymrio again."
            raise InputError("this is not pymrio's list of files", hint, source.place()) from None
        return cls(folder, index.removesuffix(INDEX), listing)

    def source(self, *keys: str) -> Source | None:
        for key in keys:
            if entry := self.listing["files"].get(key):
                source = self.folder.source(self.prefix + entry["name"])
                if source.ending in (".pkl", ".pickle"):
                    hint = "A pickle can run any code. Save the table as text or Parquet."
                    raise InputError("pickles are not read", hint, source.place())
                return source
        return None

    def frame(
        self, *keys: str, allocate: Allocate | None = None
    ) -> tuple[LabelledMatrix, Source] | None:
        for key in keys:
            if source := self.source(key):
                entry = self.listing["files"][key]
                counts = [str(entry.get(name, "")) for name in ("nr_header", "nr_index_col")]
                top, left = (int(count) if count in tuple("1234") else 1 for count in counts)
                return _frame(source, top, left, allocate), source
        return None

    def units(self, labels: Levels) -> tuple[str, ...]:
        """The units of these rows, matched by label."""
        keys = list(zip(*labels, strict=True))
        if not (source := self.source("unit")):
            return ("",) * len(keys)
        if source.ending == ".parquet":
            units, *levels = read_parquet_matrix(source).rows
            lines = [[*key, unit] for *key, unit in zip(*levels, units, strict=True)]
        else:
            lines = [list(map(tidy_label, row)) for row in Delimited.of(source).rows() if row][1:]
        known = {tuple(line[: len(labels)]): line[-1] for line in lines}
        if len(lines) == len(keys) and len(alike := {line[-1] for line in lines}) == 1:
            return (alike.pop(),) * len(keys)
        if missing := [" / ".join(key) for key in keys if key not in known]:
            hint = "Label its rows as the figures' are, or save the table from pymrio again."
            raise InputError(f"there is no unit for {listed(missing)}", hint, source.place())
        return tuple(known[key] for key in keys)


def _frame(source: Source, top: int, left: int, allocate: Allocate | None) -> LabelledMatrix:
    """`allocate` is for the flows, which are square."""
    if source.ending == ".parquet":
        return read_parquet_matrix(source, allocate or in_memory)
    return TextMatrix(source, _POINTS, top, left).frame(allocate)


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    system, *extensions = _parts(manifest)
    extensions = sorted((e for e in extensions if e.source("F", "S")), key=lambda e: e.prefix)
    with ThreadPoolExecutor(1) as pool:
        # In Parquet, a few rows of many columns keep one core busy for long. Text uses them all.
        early = {
            extension.prefix: pool.submit(copy_context().run, extension.frame, "F", "S")
            for extension in extensions
            if (source := extension.source("F", "S")) and source.ending == ".parquet"
        }
        blocks, accounts = _system(system, allocate), {}
    for extension in extensions:
        begun = early.get(extension.prefix)
        found = begun.result() if begun else extension.frame("F", "S")
        assert found
        name = extension.prefix.removeprefix(system.prefix).strip("/")
        accounts[name] = _extension(extension, *found, blocks)
    return with_accounts(blocks, accounts, system.listing.get("ioflow", {}))


def stressor_labels(manifest: Manifest) -> Iterator[tuple[str, list[list[str]]]]:
    """For each extension, the names of its labels' levels and then its labels, as in its units."""
    system, *extensions = _parts(manifest)
    for extension in extensions:
        if source := extension.source("unit"):
            if source.ending == ".parquet":
                rows = [row[1:] for row in read_cells(source)]
            else:
                rows = [row[:-1] for row in Delimited.of(source).rows() if row]
            name = extension.prefix.removeprefix(system.prefix).strip("/")
            yield name, [[tidy_label(str(cell)) for cell in row] for row in rows]


def _parts(manifest: Manifest) -> list[_Part]:
    """The system that is asked for, and then its extensions."""
    folder = Folder(manifest.path)
    indexes = sorted((n for n in folder.names if n.rpartition("/")[2] == INDEX), key=len)
    if not indexes:
        raise InputError(f"there is no {INDEX} here", "Name the folder or zip that holds it.")
    parts = {part.prefix: part for part in (_Part.at(folder, index) for index in indexes)}
    systems = [prefix for prefix, part in parts.items() if {"Z", "A"} & set(part.listing["files"])]
    if len(systems) < 2:
        _warn_of_another_year(next(iter(parts)), manifest)
        return list(parts.values())

    def system_of(prefix: str) -> str | None:
        return max(filter(prefix.startswith, systems), key=len, default=None)

    chosen = _chosen_system(systems, manifest)
    return [part for prefix, part in parts.items() if system_of(prefix) == chosen]


def _chosen_system(prefixes: Sequence[str], manifest: Manifest) -> str:
    if not manifest.select and all(prefix.startswith(prefixes[0]) for prefix in prefixes):
        return prefixes[0]  # the others were only saved inside it
    found = for_the_year({prefix: _years_in(prefix) for prefix in prefixes}, manifest)
    if len(found) > 1:
        names = listed(prefix or "./" for prefix in found)
        hint = "Name the folder of one, after unpacking it if this is a zip."
        raise InputError(f"there are several tables here: {names}", hint)
    return found[0]


def _years_in(path: str) -> list[str]:
    """The years in the name of the innermost folder that has any."""
    return next(filter(None, map(_YEAR.findall, reversed(path.split("/")))), [])


def _warn_of_another_year(prefix: str, manifest: Manifest) -> None:
    wanted, years = manifest.select.get("year"), _years_in(f"{manifest.path.name}/{prefix}")
    if wanted and years and wanted not in years:
        warn(
            "year-differs",
            f"{wanted} was asked for, but the only table here is named for {years[-1]}: correct "
            "the year, or delete `select` from table.yaml if the name is no year of the table",
        )


def _system(system: _Part, allocate: Allocate) -> Blocks:
    if not (found := system.frame("Z", "A", allocate=allocate)):
        raise InputError("the folder has neither Z nor A", "Name the folder of the whole system.")
    frame, source = found
    rows, columns = (axis_of(side, source.place()) for side in (frame.rows, frame.columns))
    blocks = replace(
        Blocks.of(rows, columns, frame.values),
        coefficients=not system.source("Z"),
        units=system.units(frame.rows),
        rounding=last_digit(frame.values),
    )
    if found := system.frame("Y"):
        categories = axis_of(found[0].columns, found[1].place())
        blocks = blocks.with_demand(categories, _aligned(found[0].values.T, found, 0, rows).T)
    if found := system.frame("x"):
        blocks = replace(blocks, output=_aligned(found[0].values.T, found, 0, columns)[0])
    return blocks


def _aligned(values: Array, found: tuple[LabelledMatrix, Source], side: int, axis: Axis) -> Array:
    """The figures, with their columns in the order of the axis."""
    frame, source = found
    in_file = axis_of((frame.rows, frame.columns)[side], source.place())
    if in_file.keys() == axis.keys():
        return values
    with located(source.place()):
        return values[:, axis.order_in(in_file, "this file's labels and the system's")]


def _extension(part: _Part, frame: LabelledMatrix, source: Source, blocks: Blocks) -> Account:
    items = _items(frame)
    amounts = _aligned(frame.values, (frame, source), 1, blocks.columns)
    if not part.source("F"):
        if blocks.output is None and blocks.coefficients:
            hint = "In pymrio, run calc_all() and save it again."
            raise InputError("there are rates here, but no F and no x", hint, source.place())
        sold = row_sums(blocks.flows) + blocks.final_demand.sum(axis=1)
        amounts = amounts * (sold if blocks.output is None else blocks.output)
    final = np.zeros((len(items), len(blocks.categories)))
    if found := part.frame("F_Y", "F_hh", "FY"):
        in_file = {item: k for k, item in enumerate(_items(found[0]))}
        values = _aligned(found[0].values, found, 1, blocks.categories)
        if lost := [item for item in in_file.keys() - set(items) if values[in_file[item]].any()]:
            warn(
                "label-left-out",
                f"{found[1].name} has {listed(sorted(lost))}, which {source.name} has not, so it "
                "is left out: spell them alike",
            )
        for k, item in enumerate(items):
            final[k] = values[in_file[item]] if item in in_file else 0
    return Account(items, part.units(frame.rows), amounts, final)


def _items(frame: LabelledMatrix) -> tuple[str, ...]:
    return distinct([" / ".join(levels) for levels in zip(*frame.rows, strict=True)])


def _regions_together(account: Account, regions: Sequence[str]) -> Account:
    """Sum rows of one name: GLORIA repeats those of value added for each region."""
    heads, _, names = zip(*(item.partition(" / ") for item in account.items), strict=True)
    if not all(names) or not set(heads) >= set(regions) or len(set(account.units)) > 1:
        return account
    items = tuple(dict.fromkeys(names))
    summing = np.equal.outer(items, names).astype(float)
    units = account.units[:1] * len(items)
    return Account(items, units, summing @ account.amounts, summing @ account.final)


def with_accounts(blocks: Blocks, accounts: dict[str, Account], ours: Any) -> Blocks:
    """`factor_inputs` holds the primary inputs. EXIOBASE up to 3.8 has them in `satellite`, and
    pymrio saves those of Eora and GLORIA as `VA`."""
    primary = accounts.pop("factor_inputs", None)
    if not primary and not ours and "VA" in accounts and accounts["VA"].items:
        primary = _regions_together(accounts.pop("VA"), blocks.rows.region_names)
    mixed = primary or accounts.get("satellite")
    if mixed and not ours:
        money = {*blocks.units, ""} if any(blocks.units) else set(mixed.units)
        paid = [
            unit in money and (mixed is primary or bool(_PAYMENTS.search(item)))
            for item, unit in zip(mixed.items, mixed.units, strict=True)
        ]
        if mixed is primary and not any(paid):  # the same money, spelled another way
            paid = [unit == mixed.units[0] for unit in mixed.units]
        name = "factor_inputs" if primary else "satellite"
        primary, accounts[name] = _rows(mixed, paid), _rows(mixed, [not p for p in paid])
    ours = ours if isinstance(ours, dict) else {}
    satellites = {
        (f"{name} (extension)" if name in BUILT_IN_ACCOUNTS else name): replace(
            account,
            splits=ours.get("splits", {}).get(name, ""),
            additive=name in (*ours.get("splits", ()), *ours.get("additive", ())),
            **_indicator(ours.get("indicators", {}).get(name), accounts),
        )
        for name, account in accounts.items()
        if account.items
    }
    blocks = replace(blocks, satellites=satellites)
    if primary and primary.items:
        added = tuple(item for item in primary.items if role_of_input(item) not in EITHER_SIDE)
        blocks = replace(blocks, primary=primary, value_added=added)
    return _as_exported(blocks, ours) if ours else blocks


def _indicator(ours: Any, accounts: dict[str, Account]) -> dict[str, Any]:
    """An exported indicator follows its source again, if that still has its items."""
    source = accounts.get(ours["of"]) if ours else None
    if not source or not set(ours["factors"]) <= set(source.items):
        return {}
    return {"of": ours["of"], "factors": ours["factors"]}


def _rows(account: Account, kept: list[bool]) -> Account:
    rows = np.flatnonzero(kept)
    items, units = (tuple(labels[k] for k in rows) for labels in (account.items, account.units))
    return Account(items, units, account.amounts[rows], account.final[rows])


def _as_exported(blocks: Blocks, ours: dict[str, Any]) -> Blocks:
    """What pymrio has no place for: sectors' names, and a table without regions."""

    def restored(axis: Axis) -> Axis:
        regions = ["" if region == ours.get("no_region") else region for region in axis.regions]
        return Axis.of(axis.codes, [ours.get("names", {}).get(c, c) for c in axis.codes], regions)

    rows, columns, categories = map(restored, (blocks.rows, blocks.columns, blocks.categories))
    return replace(blocks, rows=rows, columns=columns, categories=categories)
