"""The keys that say where a table lies on its sheet."""

from functools import partial
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import File, FileOptions, Label, Labels, or_short
from ioflow.files.addresses import parse_block, parse_lines, parse_other_sheet_range

ADDRESS_KEYS = (
    "flows",
    "labels",
    "names",
    "column_labels",
    "column_names",
    "final_demand",
    "primary_inputs",
    "output",
    "imports",
    "margins",
    "product_taxes",
    "skip",
    "zero",
    "parts",
    "column_parts",
    "indented",
    "pages",
    "cells",
)
_EXAMPLES = {"row": "a row, such as 112 or 43:48", "column": "a column, such as CY or DD:DF"}


def _block(text: str) -> str:
    if not parse_block(text):
        raise Invalid(f'"{text}" is not a range of cells', "Write it as D8:CW105.")
    return text


def _lines(side: str | None, most: int | None, addresses: tuple[str, ...]) -> tuple[str, ...]:
    expected = _EXAMPLES.get(side or "", "a row number or a column letter")
    count = 0
    for address in addresses:
        lines = parse_lines(address)
        if not lines or side not in (None, lines.side) or (most and lines.sign < 0):
            raise Invalid(f'"{address}" is not the address expected here', f"Give {expected}.")
        count += len(lines.positions)
    if most and count > most:
        raise Invalid(f"at most {most} can be given here, not {count}", f"Give {expected}.")
    return addresses


def _lines_or_elsewhere(side: str, addresses: tuple[str, ...]) -> tuple[str, ...]:
    for address in addresses:
        away = parse_other_sheet_range(address)
        if not away or (away.lines and away.lines.side != side):
            _lines(side, None, (address,))
    return addresses


def _output(addresses: tuple[str, ...]) -> tuple[str, ...]:
    away = parse_other_sheet_range(addresses[0]) if len(addresses) == 1 else None
    is_one_line = away and away.block and min(map(len, away.block)) == 1 and away.sign > 0
    return addresses if is_one_line else _lines(None, 1, addresses)


def _margin(side: str) -> AfterValidator:
    return AfterValidator(partial(_lines_or_elsewhere, side))


def _addresses(side: str | None = None, most: int | None = None) -> AfterValidator:
    return AfterValidator(partial(_lines, side, most))


_MOST_ITEMS = 10_000
Rows = Annotated[Labels, _addresses("row", _MOST_ITEMS)]
Columns = Annotated[Labels, _addresses("column", _MOST_ITEMS)]


def _cell(text: str) -> str:
    if ":" in text or not parse_block(text):
        raise Invalid(f'"{text}" is not one cell', "Write it as C2.")
    return text


def _letters(where: dict[str, str]) -> dict[str, str]:
    for letter in where:
        _lines("column", 1, (letter,))
    return where


class Page(Schema):
    """A range from another sheet or file, which is copied onto the table's sheet."""

    file: File | None = Field(None, description="Its file, if that is another.")
    sheet: Label | None = Field(None, description="Its sheet.")
    range: Annotated[Label, AfterValidator(_block)] = Field(description="The cells to copy.")
    at: Annotated[Label, AfterValidator(_cell)] = Field(description="Where the first one goes.")


class CellList(Schema):
    """The columns of a list that has a line for each cell of the table."""

    rows: Annotated[Labels, _addresses("column", 4)] = Field(description="The row's labels.")
    columns: Annotated[Labels, _addresses("column", 4)] = Field(description="The column's labels.")
    values: Annotated[Label, AfterValidator(_cell)] = Field(description="The first figure.")
    where: Annotated[dict[Label, Label], AfterValidator(_letters)] = Field(
        {}, description="What other columns must say, in a list of several tables."
    )
    last: Labels = Field((), description="Labels to lay out after the sectors, in a sorted list.")


class Addresses(FileOptions):
    flows: Annotated[Label, AfterValidator(_block)] | None = Field(
        None, description="The range of the flows. Giving it turns detection off."
    )
    labels: Annotated[Labels, _addresses("column", 2)] | None = Field(
        None, description="The column of sector codes; two for region and sector."
    )
    names: Annotated[Labels, _addresses("column", 1)] | None = Field(
        None, description="The column of sector names."
    )
    column_labels: Annotated[Labels, _addresses("row", 2)] | None = Field(
        None, description="The row of codes; two for region and sector. Default: as the rows."
    )
    column_names: Annotated[Labels, _addresses("row", 1)] | None = Field(
        None, description="The row of the columns' names."
    )
    final_demand: dict[Label, Annotated[Labels, _margin("column")]] | None = Field(
        None, description="Each category's columns, summed. `-AB` subtracts one."
    )
    primary_inputs: dict[Label, Annotated[Labels, _margin("row")]] | None = Field(
        None, description="Each item's rows, summed. `-91` subtracts one."
    )
    output: Annotated[Labels, AfterValidator(_output)] | None = Field(
        None, description="The row, column or range of output. Default: the row sums."
    )
    imports: Annotated[Labels, _addresses()] | None = Field(
        None, description="Rows or columns of each product's imports, printed positive."
    )
    margins: Annotated[Labels, _addresses()] | None = Field(
        None, description="In a supply table: each product's trade and transport margins."
    )
    product_taxes: Annotated[Labels, _addresses()] | None = Field(
        None, description="In a supply table: each product's taxes less subsidies."
    )
    zero: Labels | None = Field(None, description="Marks that stand for zero, such as NaN.")
    skip: Annotated[Labels, _addresses()] | None = Field(
        None, description="Rows and columns inside `flows` to pass over, such as aggregates."
    )
    parts: Annotated[Labels, _addresses("column", 1)] | None = Field(
        None, description="The column that tells apart the rows of one sector, as by ownership."
    )
    column_parts: Annotated[Labels, _addresses("row", 1)] | None = Field(
        None, description="The row that tells apart the columns of one sector."
    )
    indented: bool = Field(
        False, description="Whether a blank label or name is the nearest before it on its line."
    )
    pages: tuple[Page, ...] | None = Field(
        None, description="The rest of the table, from other sheets or files."
    )
    cells: CellList | None = Field(
        None, description="For a list of cells. The addresses are then those of its matrix."
    )

    @model_validator(mode="after")
    def _addressed(self) -> Self:
        if not self.flows:
            hint = "Give `flows` and `labels` too, or none of them to detect the layout."
            self.refuse(ADDRESS_KEYS, "is an address, and needs `flows`", hint)
        elif not self.labels and not self.column_labels:
            raise Invalid("`flows` needs `labels`", "Give the column of sector codes.", "flows")
        return self


class PartEntry(Addresses):
    """One of several tables that go together: a file, or a mapping of addresses."""

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


Part = Annotated[PartEntry, or_short(PartEntry)]
