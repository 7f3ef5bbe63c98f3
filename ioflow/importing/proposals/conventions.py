"""How agencies print the lines beside the flows, as first guesses at what adds up to output."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ioflow.arrays import Array
from ioflow.readers.detection.border import FLOWS, Border, Fit
from ioflow.readers.detection.line import OUTPUT_OR_SUPPLY, Line
from ioflow.vocabulary.meanings import (
    BROAD,
    FINAL_USERS,
    NOT_VALUE_ADDED,
    PARTS_OF_VALUE_ADDED,
    LineKind,
    says,
)

_SPECIFIC = FINAL_USERS | PARTS_OF_VALUE_ADDED
_OTHER_CONSUMERS = (LineKind.GOVERNMENT, LineKind.NON_PROFITS)
_SUPPLY_SIDE = {LineKind.IMPORTS, LineKind.PRODUCT_TAXES, LineKind.TAXES, LineKind.MARGINS}


def accounts_in(border: Border) -> list[Line]:
    """The lines that are neither totals nor memos, by their figures or by their names."""
    return [
        line
        for k, line in enumerate(border.lines)
        if not (k in border.totals or _is_named_for_flows(line, border) or line.is_bare_total)
        and line.kind not in (*OUTPUT_OR_SUPPLY, LineKind.MEMO)
        and not says(line.name, "check")
    ]


def _is_named_for_flows(line: Line, border: Border) -> bool:
    """Whether its name and size show that a line includes the flows, though no sum does."""
    return line.kind in (*OUTPUT_OR_SUPPLY, LineKind.INTERMEDIATE) and border.covers_flows(line)


def fit_by_convention(
    border: Border, output: Array, output_line: Line | None = None, deductible: Sequence[Line] = ()
) -> Fit:
    guesses = list(_conventional_signs(border, output_line, deductible))
    barred = [
        k for k in border.lines if k.kind is LineKind.OUTPUT or _is_named_for_flows(k, border)
    ]
    barred += [line for line in border.lines if says(line.name, "check")]
    fit = border.fit(output, guesses, output_line, deductible, barred, thorough=True)
    return replace(fit, kept={line: sign for line, sign in fit.kept.items() if _matters(line)})


def _conventional_signs(
    border: Border, output_line: Line | None, deductible: Sequence[Line]
) -> Iterator[Array]:
    """The signs that the usual ways of printing a border would have, the plainest first."""
    kinds = [line.kind for line in border.lines]
    at = border.lines.index(output_line) if output_line in border.lines else len(kinds)
    accounts = accounts_in(border)
    usual = np.array([line in accounts for line in border.lines], float)
    trailing = np.arange(len(kinds)) >= (at if usual[:at].any() else len(kinds))
    broad = np.isin(kinds, list(BROAD)) & bool(set(kinds) & _SPECIFIC)
    broad &= np.array([line.meaning.plainly or line.meaning.total for line in border.lines], bool)
    positive = [
        line.direction == "column" and line.kind in _SUPPLY_SIDE and line.values.sum() > 0
        for line in border.lines
    ]
    taken_off = [
        (),
        (LineKind.IMPORTS, LineKind.ADJUSTMENT),
        (*NOT_VALUE_ADDED, LineKind.TAXES),
    ]
    offs = taken_off if deductible else [()]
    for off, flip, with_broad, with_trailing in product(offs, (1, -1), (0, 1), (0, 1)):
        signs = usual * np.where(broad, with_broad, 1) * np.where(trailing, with_trailing, 1)
        signs = np.where(positive, flip * (signs if flip > 0 else usual), signs)
        yield np.array([*signs, *(-float(line.kind in off) for line in deductible)])


def _matters(line: Line) -> bool:
    """Whether to keep a line. An empty one may hold what final users pay themselves."""
    if line.values.any():
        return True
    if line.direction == "row":
        return line.in_corner and line.kind in NOT_VALUE_ADDED and not line.meaning.total
    return not line.meaning.total and (line.kind in FINAL_USERS or line.kind is LineKind.ADJUSTMENT)


def with_kinds_inherited(border: Border) -> Border:
    """Give each part its total's kind, as "Food" under "Household consumption" needs."""
    lines = list(border.lines)
    for total, parts in sorted(border.totals.items(), key=lambda pair: len(pair[1])):
        kind = border.lines[total].kind
        if (
            FLOWS not in parts
            and border.lines[total].meaning.known
            and kind not in OUTPUT_OR_SUPPLY
        ):
            if kind is LineKind.VALUE_ADDED and any(lines[k].may_be_a_purchase for k in parts):
                continue  # "Total primary inputs"
            for part in parts:
                meaning = lines[part].meaning
                mistaken = not meaning.plainly and meaning.kind not in _OTHER_CONSUMERS
                if not meaning.known or (kind is LineKind.HOUSEHOLDS and mistaken):
                    lines[part] = replace(lines[part], meaning=replace(meaning, kind=kind))
    return border if lines == list(border.lines) else replace(border, lines=lines)


@dataclass(frozen=True, eq=False)
class Sum:
    line: Line
    parts: set[Line]  # the finest
    with_flows: bool


def sums_in(border: Border) -> list[Sum]:
    def finest(line: int) -> list[int]:
        parts = border.totals.get(line)
        return [line] if parts is None else [k for part in parts for k in finest(part)]

    return [
        Sum(border.lines[total], {border.lines[k] for k in parts if k != FLOWS}, FLOWS in parts)
        for total, parts in zip(border.totals, map(finest, border.totals), strict=True)
    ]
