"""A ledger of purchases: a sheet of shocks with its own headings, and a line for each invoice."""

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from ioflow.config.base import Invalid
from ioflow.config.cell_formats import apply_cell_formats
from ioflow.config.fields import keyword, number
from ioflow.config.shocks import SHOCK_SCHEMAS, LedgerCodes, ProductionEntry
from ioflow.config.yaml_document import YamlMap, YamlText, placed
from ioflow.config.yearly_columns import DASHES
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.units import contradicts, read_unit
from ioflow.vocabulary.headings import heads_units
from ioflow.vocabulary.meanings import says_total
from ioflow.words import fold_label, listed

_AS_A_FLOAT = re.compile(r"^(\d{3,})\.0$")  # pandas writes a code so once its column has a gap
_MOST_CURRENCIES = 50  # a column with more texts is not worth reading as units


def purchases_among(lines: Sequence[YamlMap], codes: str, amounts: str) -> list[YamlMap]:
    """Leave out totals, and lines with no code. `codes` and `amounts` are headings, or empty."""
    kept, totals, uncoded = [], [], []
    for line in lines:
        if code := line.get(codes):
            if code != codes and not says_total(code):  # a printed ledger repeats its headings
                kept.append(line)
        elif any(map(says_total, line.values())):
            totals.append(line)
        elif not codes:
            kept.append(line)
        elif amounts in line or not amounts:  # or else it is a note
            uncoded.append(line)
    if not kept:
        hint = "Check which column is given as `sector`."
        raise InputError("every line is a total, or has no code", hint, lines[0].place)
    if totals and not codes:
        warn(
            "lines-left-out",
            f"{_rows(totals)} were left out as totals: if any is a purchase, give the sheet a "
            "column for `sector`",
        )
    if uncoded:
        lost, counted = (sum(_size(line.get(amounts)) for line in some) for some in (uncoded, kept))
        share = f", with {100 * lost / (lost + counted):.3g}% of the money" if lost else ""
        warn(
            "lines-left-out",
            f'{_rows(uncoded)} have no "{codes}" and were left out{share}: give each its code',
        )
    return kept


def _rows(lines: Sequence[YamlMap]) -> str:
    first = lines[0].place
    return f"{len(lines):,} of the lines of {first.file.name} (the first is {first.cell})"


def _size(cell: YamlText | None) -> float:
    with suppress(Invalid):
        return abs(number(cell))
    return 0.0


def warn_of_unread_units(lines: Sequence[YamlMap], read: Collection[str], unit: object) -> None:
    """Warn of a column that says that the amounts are not all in `unit`, or not all alike."""
    for heading in dict.fromkeys(h for line in lines for h in line if h not in read):
        cells = dict.fromkeys(line[heading] for line in lines if heading in line)
        texts = list({fold_label(cell): cell for cell in cells}.values())
        are_currencies = len(texts) <= _MOST_CURRENCIES and all(map(_is_currency, texts))
        if not are_currencies and not heads_units(heading):
            continue
        is_another = are_currencies and isinstance(unit, str) and _is_other_money(texts[0], unit)
        if len(texts) > 1 or is_another:
            taken = f'in "{unit}"' if unit else "in the table's unit"
            warn(
                "unlike-units",
                f'the column "{heading}" of {lines[0].place.file.name} has {listed(texts)}, and '
                f"all amounts were taken to be {taken}: if they are not, convert them, or choose "
                "lines with `where`",
            )


def _is_currency(text: str) -> bool:
    unit = read_unit(text)
    return bool(unit.currencies) and not unit.unknown and not re.search(r"[1-9]", text)


def _is_other_money(currency: str, unit: str) -> bool:
    """A column that says "GBP" may stand beside amounts in thousands of them."""
    return contradicts(f"{currency} {read_unit(unit).scale:.0f}", unit)


def is_purchase(shock: YamlMap) -> bool:
    """Whether a line adds one amount to the demand for one code, or to its output."""
    # A misspelt target passes, for validation to name it.
    schema = SHOCK_SCHEMAS.get(str(keyword(shock.get("target"))), ProductionEntry)
    has_cells = all(isinstance(shock.get(key), YamlText) for key in ("sector", "add"))
    return has_cells and issubclass(schema, ProductionEntry)


def added_up(purchases: Sequence[YamlMap], codes: LedgerCodes) -> list[YamlMap]:
    """One shock for the lines that differ only in their codes and amounts, part by part.

    A line whose amount cannot be read stays a shock of its own, and its validation says why.
    """
    parts: dict[str, dict[str, tuple[YamlMap, dict[str, list[float]]]]] = {}
    shocks = []
    for line in purchases:
        try:
            keys, code, amount = _split(line)
        except Invalid:
            shocks.append(line)
            continue
        of_part = parts.setdefault(fold_label(str(keys.get("part", ""))), {})
        _, amounts = of_part.setdefault(str(keys | {"part": ""}), (keys, {}))
        amounts.setdefault(code, []).append(amount)
    for of_part in parts.values():
        for keys, amounts in of_part.values():
            sums = YamlMap({code: math.fsum(each) for code, each in amounts.items()})
            keys |= {"add": placed(sums, keys.place), "ledger": codes}
            shocks.append(keys)
    return shocks


def _split(line: YamlMap) -> tuple[YamlMap, YamlText, float]:
    """A line's other keys, its code and its amount."""
    keys = placed(YamlMap(apply_cell_formats(line, is_total=True)), line.place)
    cell, amount = keys.pop("sector"), keys.pop("add")
    code = placed(YamlText(_AS_A_FLOAT.sub(r"\1", cell)), cell.place)
    return keys, code, 0.0 if amount in DASHES else number(amount)
