"""The calculator's sheets: amounts to type in, and formulas from them to the impact."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from ioflow.arrays import Array, ratio
from ioflow.calculator.unit_effects import UnitEffects, unit_effects
from ioflow.errors import InputError, Place
from ioflow.files import workbook_writer
from ioflow.files.workbook_writer import write_row
from ioflow.notes import Notes, repeat_notes
from ioflow.report.headline import EFFECTS, Measure, MeasureKind
from ioflow.report.impact import impact_table, shown_measures
from ioflow.report.method import method_block, provenance_block
from ioflow.report.palette import series_style
from ioflow.report.workbook_charts import xml_safe
from ioflow.results.folders import refuse_overwriting
from ioflow.table.axis import Axis
from ioflow.words import capitalized

_TOP = 4  # rows above the figures on every sheet: a title, two of text and the header
_NUMBER = "[>=1]#,##0.0;[<=-1]-#,##0.0;0.0000"
_BY_SECTOR = (MeasureKind.JOBS, MeasureKind.WAGES, MeasureKind.VALUE_ADDED)
_LETTERS_IN_A_LINE, _LINE_HEIGHT = 105, 15


def save_calculator(scenario: Path, path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError("a calculator is a workbook", "End its name with .xlsx.", Place(path))
    with unit_effects(scenario) as effects:
        refuse_overwriting(path, [effects.sample])
        repeat_notes(Notes(effects.warnings))
        with workbook_writer.workbook(path) as book:
            _Calculator(book, effects).write()


class _Calculator:
    def __init__(self, book: Any, effects: UnitEffects) -> None:
        self._book, self._effects, self._table = book, effects, effects.table
        self._style = cache(lambda **keys: book.add_format(keys))
        self._measures = shown_measures(effects.sample)
        self._units = [str(row[1]) for row in impact_table(effects.sample).rows]
        self._typed = self._range("Inputs", 2)

    def write(self) -> None:
        self._write_inputs()
        self._write_impact()
        self._write_sectors()
        self._write_multipliers()
        self._write_output()
        self._write_method()

    def _range(self, sheet: str, column: int) -> str:
        """One column of a sheet that has a row for each product."""
        letter, last = xl_col_to_name(column), _TOP + len(self._table.products)
        return f"'{sheet}'!${letter}${_TOP + 1}:${letter}${last}"

    def _sheet(self, name: str, texts: Sequence[str], header: Sequence[str]) -> Any:
        """A locked sheet, with its title, two lines of text and its header."""
        sheet = self._book.add_worksheet(name)
        sheet.protect(options={"format_columns": True})
        sheet.hide_gridlines(2)
        sheet.freeze_panes(_TOP, 0)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 1, 34)
        sheet.set_column(2, max(len(header), 6), 16)
        title, *lines = texts
        write_row(sheet, 0, [title], [self._style(bold=True, font_size=14)])
        for row, line in enumerate(lines, 1):
            write_row(sheet, row, [line])
        look = {"bold": True, "bottom": 1, "bg_color": "#f0f6fa", "text_wrap": True}
        sides = ["left" if k < 2 else "right" for k in range(len(header))]
        sheet.set_row(_TOP - 1, 3 * _LINE_HEIGHT)
        write_row(sheet, _TOP - 1, header, [self._style(**look, align=side) for side in sides])
        return sheet

    def _formula(self, sheet: Any, row: int, column: int, formula: str, **look: Any) -> None:
        sheet.write_formula(row, column, formula, self._style(num_format=_NUMBER, **look), 0)

    def _write_inputs(self) -> None:
        table, year = self._table, self._effects.sample.provenance.price_year
        unit = table.unit or "the table's unit" if table.one_unit else "each product's own unit"
        prices = "purchasers'" if table.valuation == "purchasers" else "basic"
        texts = [
            "What changes in final demand?",
            "Type the changes in the yellow cells, in "
            f"{unit}{f', in {year} prices' if year else ''}. A cut is negative.",
            f"Amounts are local, and at {prices} prices: leave out imports"
            + (
                "."
                if table.valuation == "purchasers"
                else " and taxes on products, and give margins to the trades."
            ),
        ]
        noun = "Sector" if table.supply is None else "Product"
        header = ["Code", noun, "Change in final demand", *([] if table.one_unit else ["Unit"])]
        sheet = self._sheet("Inputs", texts, header)
        typed = self._style(locked=False, bg_color="#fff8dc", border=1, border_color="#d0d0d0")
        for row, (labels, own_unit) in enumerate(
            zip(_labels(table.products), table.units, strict=True), _TOP
        ):
            write_row(sheet, row, [*labels, None, *([] if table.one_unit else [own_unit])])
            sheet.write_blank(row, 2, None, typed)
        rule = {"validate": "decimal", "criteria": "between", "minimum": -1e15, "maximum": 1e15}
        rule["error_message"] = "Type a number, with no unit or currency."
        sheet.data_validation(_TOP, 2, _TOP + len(table.products) - 1, 2, rule)

    def _write_impact(self) -> None:
        header = ["", "Unit", *map(str.title, EFFECTS), "Total"]
        sheet = self._sheet(
            "Impact", ["Impact", "It follows the amounts on the sheet Inputs."], header
        )
        for k, (measure, unit) in enumerate(zip(self._measures, self._units, strict=True)):
            row = _TOP + k
            write_row(sheet, row, [measure.label, unit])
            for effect in range(len(EFFECTS)):
                per_unit = self._range("Multipliers", 2 + len(EFFECTS) * k + effect)
                self._formula(sheet, row, 2 + effect, f"=SUMPRODUCT({self._typed},{per_unit})")
            self._formula(sheet, row, 5, f"=SUM(C{row + 1}:E{row + 1})", bold=True)
        # Pasting passes the rule on the cells, and SUMPRODUCT takes text for 0.
        has_text = f"COUNTA({self._typed})>COUNT({self._typed})"
        alarm = f'=IF({has_text},"An amount on the sheet Inputs is text, and is not counted.","")'
        below = _TOP + len(self._measures)
        sheet.write_formula(below, 0, alarm, self._style(bold=True, font_color="#b00020"), "")
        charted = [k for k, m in enumerate(self._measures) if m.unit == self._table.unit]
        sheet.insert_chart(below + 1, 0, self._chart(charted or [0]))

    def _chart(self, measures: list[int]) -> Any:
        """Stacked effects for totals of one unit, which need not be neighbours."""

        def cells(column: str) -> str:
            return f"=({','.join(f'Impact!${column}${_TOP + 1 + k}' for k in measures)})"

        chart = self._book.add_chart({"type": "bar", "subtype": "stacked"})
        for k, (effect, column) in enumerate(zip(EFFECTS, "CDE", strict=True)):
            fill = {"color": series_style(effect.title(), k).colour}
            where = {"categories": cells("A"), "values": cells(column)}
            chart.add_series({"name": effect.title(), **where, "fill": fill, "gap": 50})
        chart.set_title({"name": "Effects", "name_font": {"size": 11}})
        chart.set_y_axis({"reverse": True, "label_position": "low"})
        unit = xml_safe(f"In {self._units[measures[0]] or 'units of the table'}").replace("!", " ")
        chart.set_x_axis({"name": unit, "label_position": "high", "num_format": "General"})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 760, "height": 340})
        return chart

    def _write_sectors(self) -> None:
        rates = {
            f"{measure.label} ({unit})": per_output
            for measure, unit in zip(self._measures, self._units, strict=True)
            if measure.kind in _BY_SECTOR and (per_output := self._per_output(measure)) is not None
        }
        texts = ["The effect on each sector", "Direct, indirect and induced together."]
        output = f"Output ({self._table.unit})" if self._table.unit else "Output"
        sheet = self._sheet("Sectors", texts, ["Code", "Sector", output, *rates])
        for k, labels in enumerate(_labels(self._table.sectors)):
            row, per_unit = _TOP + k, self._range("Output by sector", 2 + k)
            write_row(sheet, row, labels)
            self._formula(sheet, row, 2, f"=SUMPRODUCT({self._typed},{per_unit})")
            for column, per_output in enumerate(rates.values(), 3):
                self._formula(sheet, row, column, f"=C{row + 1}*{per_output[k]:.16G}")

    def _per_output(self, measure: Measure) -> Array | None:
        """Each sector's amount per unit of its output, if the table has a base to give it."""

        def base(lines: list[tuple[str, str]]) -> Array:
            rows = self._effects.sample.frame("results", lines)
            by_sector = rows.loc[rows["sector"] != "", "base"].to_numpy(float)
            return np.asarray(by_sector.reshape(len(lines), -1).sum(axis=0))

        return ratio(base(measure.lines), base([("output", "")])) if self._table.has_base else None

    def _write_multipliers(self) -> None:
        totals = self._effects.totals
        columns = [
            sum(totals[account, item, measure.yearly_unit] for account, item in measure.lines)
            for measure in self._measures
        ]
        header = [
            f"{measure.label}, {effect}" + (f" ({unit})" if unit else "")
            for measure, unit in zip(self._measures, self._units, strict=True)
            for effect in EFFECTS
        ]
        texts = ["Multipliers", "The effects of one unit of final demand for each product."]
        self._write_by_product("Multipliers", texts, header, np.column_stack(columns))

    def _write_output(self) -> None:
        texts = ["Output by sector", "What each sector makes for one unit of final demand."]
        header = [name for _, name in _labels(self._table.sectors)]
        self._write_by_product("Output by sector", texts, header, self._effects.output)

    def _write_by_product(
        self, name: str, texts: list[str], header: list[str], figures: Array
    ) -> None:
        sheet = self._sheet(name, texts, ["Code", "Final demand for", *header])
        styles = [None, None, *[self._style(num_format="0.0000")] * len(header)]
        for k, labels in enumerate(_labels(self._table.products)):
            write_row(sheet, _TOP + k, [*labels, *figures[k].tolist()], styles)

    def _write_method(self) -> None:
        results = [self._effects.sample]
        sheet, files = self._sheet("Method", ["Method"], []), provenance_block(results, None)
        sheet.freeze_panes(0, 0)
        sheet.set_column(0, 0, 110)
        warnings = [f"Warning: {capitalized(w.text)}." for w in self._effects.warnings]
        hashes = [f"{name}: SHA-256 {sha256}" for name, sha256 in files.rows]
        for row, text in enumerate([*method_block(results).intro, *warnings, *hashes], _TOP):
            sheet.set_row(row, _LINE_HEIGHT * (1 + math.ceil(len(text) / _LETTERS_IN_A_LINE)))
            write_row(sheet, row, [text], [self._style(text_wrap=True, valign="top")])


def _labels(axis: Axis) -> list[tuple[str, str]]:
    """Each code and name. With regions, the name says which."""
    lines = zip(axis.codes, axis.names, axis.regions, strict=True)
    return [(code, f"{region} / {name}" if region else name) for code, name, region in lines]
