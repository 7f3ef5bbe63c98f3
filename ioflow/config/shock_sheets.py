"""A sheet of shocks, as the shocks that YAML would have given."""

import re
from dataclasses import replace
from typing import Any, Self

from pydantic import Field, model_validator

from ioflow.config import ledger
from ioflow.config.base import Invalid
from ioflow.config.fields import Label, Labels, keyword
from ioflow.config.sheet_records import read_records, records_where
from ioflow.config.shocks import OPERATIONS, SHOCK_KEYS, LedgerCodes
from ioflow.config.side_files import AnyConcordance, SideFileEntry
from ioflow.config.yaml_document import YamlMap, YamlText, place_in, placed
from ioflow.config.yearly_columns import heads_years, with_yearly_amounts
from ioflow.errors import InputError, located
from ioflow.notes import warn
from ioflow.units import read_unit, unit_in
from ioflow.vocabulary.headings import heads_remarks
from ioflow.words import suggestion

_SECTORLESS = ("household_income", "tax")


class ShockSheet(SideFileEntry):
    """A file with a shock on each row. Any key of a shock beside it holds for every row."""

    columns: dict[Label, Label] = Field(
        {}, description="For each key of a shock, its column's heading. Others are passed over."
    )
    concordance: AnyConcordance = None
    ignore: Labels | None = Field(None, description="Columns of the concordance to pass over.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.concordance:
            self.refuse(["ignore"], "is for the columns of a `concordance`")
        for key in self.columns:
            if keyword(key.partition(":")[0]) not in SHOCK_KEYS and not heads_years(key):
                hint = f"The key comes first, as in `sector: NAICS`. {suggestion(key, SHOCK_KEYS)}"
                raise Invalid(f'"{key}" is no key of a shock', hint, ("columns", key))
        return self

    @property
    def is_ledger(self) -> bool:
        return bool(self.columns or self.concordance)


def read_shock_sheet(entry: YamlMap) -> tuple[ShockSheet, list[YamlMap]]:
    common = {key: value for key, value in entry.items() if key in SHOCK_KEYS}
    options = placed(YamlMap({k: v for k, v in entry.items() if k not in common}), entry.place)
    sheet = ShockSheet.read(options)
    rows, columns = _chosen_rows(sheet, common)
    for key, heading in columns.items():
        if (name := keyword(key.partition(":")[0])) in common:
            message = f'`{name}` is given both here and by the column "{heading}"'
            raise InputError(message, "Keep one of them.", place_in(entry, name))
    if sheet.is_ledger:
        return sheet, _ledger_shocks(sheet, rows, columns, common)
    shocks = [_shock(row, columns, common) for row in rows]
    _warn_of_doubtful_rows(sheet, shocks)
    return sheet, shocks


def _chosen_rows(sheet: ShockSheet, common: dict[str, Any]) -> tuple[list[YamlMap], dict[str, str]]:
    """The rows that `where` keeps, and for each key the heading of its column."""
    usual = (*OPERATIONS, "sector") if "target" in common else ("target",)
    rows = read_records(sheet, [*sheet.columns.values()] or usual, bool(sheet.columns))
    headings, selecting = rows.headings, []
    chosen = rows.records
    for heading, patterns in sheet.where.items():
        with located(sheet.place("where", heading)):
            selecting.append(rows.column(heading))
            chosen = records_where(chosen, selecting[-1], patterns)
    columns: dict[str, str] = {}
    for key, heading in sheet.columns.items():
        with located(sheet.place("columns", key)):
            columns[key if ":" in key else keyword(key)] = rows.column(heading)
    own = [h for h in headings if h not in selecting or keyword(h) in SHOCK_KEYS]
    return chosen, columns or {heading: heading for heading in own}


def _shock(row: YamlMap, columns: dict[str, str], common: dict[str, Any]) -> YamlMap:
    cells = YamlMap({key: row[heading] for key, heading in columns.items() if heading in row})
    shock = _shock_keys(placed(cells, row.place))
    shock |= common
    return with_yearly_amounts(shock, cells)


def _ledger_shocks(
    sheet: ShockSheet, rows: list[YamlMap], columns: dict[str, str], common: dict[str, Any]
) -> list[YamlMap]:
    heading_of = {keyword(key): heading for key, heading in columns.items()}
    if "target" not in heading_of and "target" not in common:
        hint = "Write `target: final_demand` beside `file`, or name its column."
        raise InputError("these shocks have no `target`", hint, sheet.place())
    codes, amounts = heading_of.get("sector", ""), heading_of.get("add", "")
    rows = ledger.purchases_among(rows, codes, amounts)
    ledger.warn_of_unread_units(rows, columns.values(), common.get("unit"))
    if amounts and not any(key in OPERATIONS[1:] or heads_years(key) for key in heading_of):
        _mark_amounts(rows, amounts)
    shocks = [_shock(row, columns, common) for row in rows]
    others = [shock for shock in shocks if not ledger.is_purchase(shock)]
    if others and sheet.concordance:
        raise InputError(
            "with a `concordance`, each line is an `add` to the final demand or output of a code",
            "Give this one `target: final_demand`, `sector` and `add`, or a shock of its own.",
            others[0].place,
        )
    if others or not codes:  # whose order may matter
        _warn_of_doubtful_rows(sheet, shocks)
        return shocks
    keys = {key: value for key, value in sheet if key in ("concordance", "ignore") and value}
    in_ledger = LedgerCodes.model_construct(label=sheet.file.name, sector=str(codes), **keys)
    return ledger.added_up(shocks, in_ledger.written_as(sheet))


def _mark_amounts(rows: list[YamlMap], heading: str) -> None:
    """Give the amounts any unit that their heading states, and a cell where they lack one."""
    unit = unit_in(heading)
    for row in rows:
        cell = row.setdefault(heading, placed(YamlText(""), row.place))
        if unit and (not cell.shown.unit or read_unit(unit).scale > 1):
            cell.shown = replace(cell.shown, unit=unit)


def _warn_of_doubtful_rows(sheet: ShockSheet, rows: list[YamlMap]) -> None:
    general = [r for r in rows if "sector" not in r and keyword(r.get("target")) not in _SECTORLESS]
    if general and any("sector" in row for row in rows):
        warn(
            "shock-without-sector",
            f"{sheet.file.name}, {general[0].place.cell} has no sector, so it shocks every one: "
            "write * there if that is meant",
        )
    percents = [row["percent"] for row in rows if "percent" in row]
    formats_unknown = sheet.file.name.lower().endswith(".xlsb")
    if formats_unknown and percents and all(re.match(r"-?0\.", text) for text in percents):
        warn(
            "small-percent",
            f"every `percent` in {sheet.file.name} is below 1: "
            "a cell that shows 5% holds 0.05, and five percent is written 5",
        )


def _shock_keys(row: YamlMap) -> YamlMap:
    """A heading such as `buys: Metals` or `uses: air: CO2` is one entry of a mapping."""
    shock = placed(YamlMap(), row.place)
    for heading, value in row.items():
        key, colon, label = (text.strip() for text in heading.partition(":"))
        if colon and keyword(key) in ("buys", "pays", "uses", "additionality", "times", "profile"):
            amounts = shock.setdefault(keyword(key), placed(YamlMap(), row.place))
            account, colon, item = (text.strip() for text in label.partition(":"))
            if colon and keyword(key) == "uses":
                amounts, label = amounts.setdefault(account, placed(YamlMap(), row.place)), item
            if not isinstance(amounts, YamlMap) or label in amounts:
                raise InputError(f'"{heading}" is given two amounts', "Keep one.", value.place)
            amounts[keyword(label) if keyword(key) == "additionality" else label] = value
        elif keyword(heading) in shock:
            raise InputError(f'"{heading}" is given two amounts', "Keep one.", value.place)
        elif not heads_remarks(heading) and not heads_years(heading):
            shock[keyword(heading)] = value
    return shock
