"""The codes of Eurostat's national tables, which list totals beside their parts."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from ioflow.arrays import Array
from ioflow.notes import warn
from ioflow.words import listed

# The letters D and P also begin codes of the national accounts, such as D21 and P52.
_SECTOR = re.compile(
    r"(?:CPA_)?(?!D(?!35)\d|P(?!85)\d)([A-U])(?:(\d\d)([A-Z])?(?:[-_][A-U]?(\d\d))?)?"
)
_ADDS_UP = 1e-3  # of a total: more than rounding, and less than any part worth listing
# ESA 2010's codes, each with its parts. The parts stand for it where they add up to it.
_PARTS = {
    "P3": ("P3_S14", "P3_S15", "P3_S13"),
    "P5": ("P51G", "P5M"),
    "P5M": ("P52", "P53"),
    "B1G": ("D1", "D29X39", "B2A3G"),
    "B2A3G": ("P51C", "B2A3N"),
}
# Partners in trade, by today's code and by the older one. The last two make up the EU.
_INSIDE_THE_EU, _OUTSIDE_THE_EU = ("B0", "S21"), ("D0", "S22")
_EURO_AREA_AND_NOT = ("U2", "U3")


def sectors_among(codes: Iterable[str]) -> list[str]:
    return sorted(code for code in codes if _SECTOR.fullmatch(code))


def finest_lines(code: str, lines: Mapping[str, Array]) -> list[str]:
    """The code, or its parts where they are all there."""
    parts = [leaf for part in _PARTS.get(code, ()) for leaf in finest_lines(part, lines)]
    if code not in lines:
        return parts
    gap = np.abs(sum((lines[part] for part in parts), -lines[code])).sum()
    return parts if parts and gap <= _ADDS_UP * np.abs(lines[code]).sum() else [code]


def trade(code: str, lines: Mapping[str, Array]) -> list[str]:
    """Exports (P6) or imports (P7): the total, or else those inside and outside the EU."""
    if code in lines:
        return [code]

    def present(partners: Iterable[str]) -> list[str]:
        return [line for partner in partners if (line := f"{code}_{partner}") in lines]

    inside = present(_INSIDE_THE_EU)[:1] or present(_EURO_AREA_AND_NOT)
    outside = present(_OUTSIDE_THE_EU)[:1]
    found = inside + outside or sorted(one for one in lines if one.startswith(f"{code}_"))[:2]
    has_all_inside = present(_INSIDE_THE_EU) or len(inside) == len(_EURO_AREA_AND_NOT)
    if found and not (has_all_inside and outside):
        warn(
            "partial-trade",
            f"the file has no total {code}, and {listed(found)} may be only part of it: download "
            f"{code} too, or both {code}_B0 (inside the EU) and {code}_D0 (outside)",
        )
    return found


def finest_sectors(codes: list[str], output: dict[str, float]) -> list[str]:
    """The sectors in most detail: an aggregate gives way to its parts if they are all there."""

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
            kept -= {whole} if gap <= _ADDS_UP * abs(output[whole]) or not output[whole] else parts
    return [code for code in codes if code in kept]
