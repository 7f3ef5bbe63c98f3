"""Lists of cells: Eurostat's database in SDMX-CSV or bulk TSV, and FIGARO's flat file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ioflow.arrays import Array, Mask, Positions
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.delimited import Delimited
from ioflow.files.numerals import UNKNOWN, CellKind, read_cell
from ioflow.grids.text_matrix import require_room
from ioflow.notes import warn
from ioflow.words import counted, fold_label, listed

if TYPE_CHECKING:
    from ioflow.files.cell_lists import LineBatch, TextColumn

# The keys of `select`, and the dimensions that they choose along.
CHOICES = {"country": "geo", "year": "time_period", "unit": "unit", "flow": "stk_flow"}
_VALUE, _FLAGS = ("obs_value", "obsvalue"), ("obs_flag", "conf_status")
_FIGURE_AND_FLAGS = re.compile(r"(:|\S*)\s*(.*)", re.DOTALL)
Key = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CellList:
    """A file that lists cells, and the names of its dimensions in lower case."""

    text: Delimited
    header: list[str]
    dimensions: list[str]

    @classmethod
    def of(cls, source: Source, encoding: str | None = None) -> "CellList":
        text = Delimited.by_start(source, encoding)
        header = next(text.rows(), [])
        if any("\\" in cell and "\t" in cell for cell in header):  # a bulk file of few years
            text = replace(text, delimiter="\t")
            header = next(text.rows(), [])
        header = [cell.strip().lower() for cell in header] or [""]
        is_bulk = "\\" in header[0]
        return cls(text, header, header[0].partition("\\")[0].split(",") if is_bulk else header)

    @property
    def is_bulk(self) -> bool:
        return self.dimensions != self.header

    def first_of(self, names: Sequence[str]) -> str | None:
        return next((name for name in names if name in self.dimensions), None)


@dataclass(frozen=True, eq=False)
class SelectedTable:
    """One table of a file. A cell that is not listed is 0."""

    rows: list[Key]
    columns: list[Key]
    values: Array
    chosen: dict[str, str]  # by the keys of `select`


class SeveralTables(InputError):
    """With all their rows and columns, which may show that no choice would help."""

    rows: Sequence[Key] = ()
    columns: Sequence[Key] = ()


@dataclass(frozen=True, eq=False)
class _Observations:
    keys: dict[str, "TextColumn"]
    values: Array
    given: Mask  # a figure, or a mark that it is confidential
    suppressed: Mask


def select(
    listing: CellList, sides: tuple[Key, Key], wanted: Mapping[str, str], manifest: Manifest
) -> SelectedTable:
    """Pick one table from the list. `sides` names the dimensions of its rows and columns."""
    offered: dict[str, set[str]] = {key: set() for key in CHOICES}
    left: dict[str, set[str]] = {key: set() for key in CHOICES}
    rows: dict[Key, int] = {}
    columns: dict[Key, int] = {}
    cells, suppressed = [], 0
    for found in _observations(listing, [*sides[0], *sides[1], *CHOICES.values()], manifest):
        keys = {key: found.keys[name] for key, name in CHOICES.items() if name in found.keys}
        kept = found.given.copy()
        for key in keys.keys() & wanted.keys():
            kept &= keys[key].where(
                [fold_label(text) == fold_label(wanted[key]) for text in keys[key].texts]
            )
        for key, coded in keys.items():
            offered[key] |= coded.among(found.given)
            left[key] |= coded.among(kept)
        row = _positions([found.keys[name] for name in sides[0]], kept, rows)
        column = _positions([found.keys[name] for name in sides[1]], kept, columns)
        if all(len(values) < 2 for values in left.values()):  # else it is refused below
            cells.append((row, column, found.values[kept]))
            suppressed += int(found.suppressed[kept].sum())
    if not rows:
        raise InputError("no figures match `select`", _how_to_choose(offered, at_least=1))
    if any(len(values) > 1 for values in left.values()):
        error = SeveralTables("the file holds several tables", _how_to_choose(left, at_least=2))
        error.rows, error.columns = list(rows), list(columns)
        raise error
    source = listing.text.source
    if suppressed:
        warn(
            "suppressed-cells",
            f"{source.name} has {counted(suppressed, 'suppressed cell')}, counted as zero: if "
            "they are not small, write estimates in them",
        )
    require_room(len(rows), len(columns), source)
    values = _matrix(cells, list(rows), list(columns))
    chosen = {key: min(texts, default="") for key, texts in left.items()}
    return SelectedTable(list(rows), list(columns), values, chosen)


def _how_to_choose(choices: dict[str, set[str]], at_least: int) -> str:
    offers = "; ".join(
        f"{key} is one of {listed(sorted(values), 40)}"
        for key, values in choices.items()
        if len(values) >= at_least
    )
    if not offers:
        return "The file lists none: download it again."
    return f"Choose with `select` in table.yaml, or --select KEY=VALUE: {offers}"


def _positions(levels: Sequence["TextColumn"], kept: Mask, known: dict[Key, int]) -> Positions:
    """The position of each line's label among those known. New ones are added as they appear."""
    shape = [len(level.texts) for level in levels]
    joined = np.ravel_multi_index([level.codes[kept] for level in levels], shape)
    distinct, first, inverse = np.unique(joined, return_index=True, return_inverse=True)
    codes, positions = np.unravel_index(distinct, shape), np.empty(len(distinct), np.int32)
    for k in np.argsort(first):
        label = tuple(
            level.texts[level_codes[k]] for level, level_codes in zip(levels, codes, strict=True)
        )
        positions[k] = known.setdefault(label, len(known))
    return np.asarray(positions[inverse])


def _matrix(
    cells: list[tuple[Positions, Positions, Array]], rows: list[Key], columns: list[Key]
) -> Array:
    values, is_listed = (np.zeros((len(rows), len(columns)), kind) for kind in (float, bool))
    for row, column, figures in cells:
        values[row, column], is_listed[row, column] = figures, True
    if np.count_nonzero(is_listed) < sum(len(figures) for _, _, figures in cells):
        every = [np.ravel_multi_index((row, column), values.shape) for row, column, _ in cells]
        down, across = divmod(int(np.bincount(np.concatenate(every)).argmax()), len(columns))
        cell = listed(["_".join(rows[down]), "_".join(columns[across])])
        raise InputError(f"the cell {cell} is given twice", "Download one dataset.")
    return values


def _observations(
    listing: CellList, dimensions: Sequence[str], manifest: Manifest
) -> Iterator[_Observations]:
    from ioflow.files.cell_lists import TextColumn, read_batches

    header, decimal = listing.header, manifest.decimal
    if listing.is_bulk:
        years = list(enumerate(header))[1:]
        for batch in read_batches(listing.text, len(header), range(len(header))):
            keys = dict(
                zip(listing.dimensions, batch.split(0, len(listing.dimensions)), strict=True)
            )
            for column, year in years:
                values, given, suppressed = _figures(batch, column, decimal)
                period = TextColumn([year], np.zeros(len(values), np.intp))
                yield _Observations(keys | {"time_period": period}, values, given, suppressed)
        return
    if not (value := listing.first_of(_VALUE)):
        raise InputError("there is no column OBS_VALUE", "Download it as SDMX-CSV or TSV.")
    where = {name: header.index(name) for name in (*dimensions, *_FLAGS) if name in header}
    for batch in read_batches(listing.text, len(header), [*where.values(), header.index(value)]):
        keys = {name: _unlabelled(TextColumn.of(batch.columns[k])) for name, k in where.items()}
        values, given, suppressed = _figures(batch, header.index(value), decimal)
        for flags in (keys[name] for name in _FLAGS if name in keys):
            suppressed |= ~given & flags.where(list(map(_is_confidential, flags.texts)))
        yield _Observations(keys, values, given | suppressed, suppressed)


def _unlabelled(coded: "TextColumn") -> "TextColumn":
    """The code alone, where a download with labels says "AT:Austria"."""
    return replace(coded, texts=[text.partition(":")[0].strip() for text in coded.texts])


def _is_confidential(flags: str) -> bool:
    return "c" in flags.lower()


def _figures(batch: "LineBatch", column: int, decimal: str | None) -> tuple[Array, Mask, Mask]:
    """The values, which of them are given, and which are suppressed. Flags follow a figure."""
    from ioflow.files.cell_lists import plain_numbers

    values, is_odd, odd = plain_numbers(batch.columns[column], decimal or ".")
    read = []
    for code, text in enumerate(odd.texts):
        figure, flags = found.groups() if (found := _FIGURE_AND_FLAGS.fullmatch(text)) else ("", "")
        if figure in (":", ""):
            read.append((CellKind.SUPPRESSED if _is_confidential(flags) else CellKind.BLANK, 0.0))
            continue
        kind, value = read_cell(figure, decimal or (UNKNOWN if "," in figure else "."))
        if kind in (CellKind.TEXT, CellKind.AMBIGUOUS) or re.search(r"\d", flags):
            place = batch.place(int(np.flatnonzero(is_odd)[odd.codes == code][0]))
            raise InputError(f'"{text[:80]}" is not a number', "Download the file again.", place)
        read.append((kind, value))
    kinds = np.full(len(values), CellKind.NUMBER, np.uint8)
    kinds[is_odd] = np.array([kind for kind, _ in read], np.uint8)[odd.codes]
    values[is_odd] = np.array([value for _, value in read])[odd.codes]
    return values, kinds != CellKind.BLANK, kinds == CellKind.SUPPRESSED
