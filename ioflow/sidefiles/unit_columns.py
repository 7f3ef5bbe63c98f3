"""A unit that a list gives in two columns, as SDMX and Statistics Canada do: Persons, Thousands."""

import math
import re
from dataclasses import replace

from ioflow.config.satellites import Satellite
from ioflow.notes import warn
from ioflow.sidefiles.records import Records
from ioflow.table.sector_figures import StatedUnit
from ioflow.units import read_unit, split_rate
from ioflow.vocabulary.headings import heads_units, is_heading_of
from ioflow.words import fold_label, listed

_SCALE_WORDS = {1e3: "thousand", 1e6: "million", 1e9: "billion"}


def with_unit_columns(stated: StatedUnit, lines: Records, entry: Satellite) -> StatedUnit:
    """What the file says of one item's figures, with its columns of units and of scales."""
    scales = [text for text in _said(lines, "scale") if fold_label(text) not in ("0", "units")]
    for text, column in _said(lines, "unit").items():
        if not stated.unit and read_unit(text).is_understood:
            stated = replace(stated, unit=text, place=lines.grid.place(lines.rows[0], column))
    if not scales:
        return stated
    multiplier = max(map(_multiplier, scales))
    units = [stated.unit] if stated.unit else list(_said(lines, "unit"))
    for unit in units:
        if scaled := _scaled(unit, multiplier):
            return replace(stated, unit=scaled)
    if not entry.unit:
        warn(
            "scale-not-applied",
            f"{entry.file.name} has {listed(scales)} in a column of scales, which is not applied "
            "to the figures: give `unit` with that scale in it",
        )
    # A unit without its scale is half a statement, and must not contradict the user's.
    is_half = multiplier == 1 or _size(stated.unit) != multiplier
    return replace(stated, unit="") if entry.unit and is_half else stated


def _said(lines: Records, kind: str) -> dict[str, int]:
    """The texts in each column of this kind, with their columns."""
    columns = [c for c in range(len(lines.headings)) if _kind_of_column(lines, c) == kind]
    return {text: column for column in columns for text in lines.texts(column) if text}


def _kind_of_column(lines: Records, column: int) -> str:
    """Whether it holds a "unit" or a "scale": by its heading, or by the one thing that it says."""
    heading = lines.headings[column]
    if is_heading_of("scale", heading):
        return "scale"
    text, *others = sorted(set(lines.texts(column)) - {""}) or [""]
    said = read_unit(text)
    if not others and said.is_understood and len(text) > 2 and any(map(str.isalpha, text)):
        is_the_unit = list(filter(heads_units, lines.headings)) == [heading]
        if said.is_money and not said.currencies and not is_the_unit:
            return "scale"
        if said.tells_size and not text.isupper():  # EUR may be a region, and GAL a product
            return "unit"
    return "unit" if is_heading_of("unit", heading) else ""


def _multiplier(scale: str) -> float:
    """The scale that a power of ten, or a word, stands for."""
    power = re.fullmatch(r"(\d\d?)(\.0)?", scale)
    return 10.0 ** int(power[1]) if power else read_unit(scale).scale


def _size(unit: str) -> float:
    return read_unit(split_rate(unit)[0]).scale


def _scaled(unit: str, multiplier: float) -> str:
    """The unit with its scale; or nothing, if it may hold that already or is not understood."""
    scaled = f"{_SCALE_WORDS.get(multiplier, f'10^{math.log10(multiplier):.0f}')} {unit}"
    is_understood = math.isclose(_size(scaled), multiplier * _size(unit))
    return scaled if is_understood and multiplier not in (1, _size(unit)) else ""
