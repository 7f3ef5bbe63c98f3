"""Numbers as people and agencies write them."""

import math
import re
from collections.abc import Iterable, Sequence
from enum import IntEnum

UNKNOWN = "?"  # a decimal mark that nothing in the file settles
THOUSANDS = "guessed"  # likewise in a file of commas, where "1,234" is most likely a thousand


class CellKind(IntEnum):
    BLANK = 0
    NUMBER = 1
    GUESSED = 2  # a number, on the guess that its comma marks thousands
    NOUGHT = 3  # a dash or dots
    SUPPRESSED = 4
    AMBIGUOUS = 5
    TEXT = 6


_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"([1-9]\d{0,2}([, '](\d\d,)*\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"([1-9]\d{0,2}([. ']\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?", re.ASCII),
}
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NOUGHT = re.compile(r"[-.…·_ ]+")
_SUPPRESSED = re.compile(
    r":( ?[a-z]{1,3})?|[xc]|\*+|n\.?/?[ad]\.?|[(\[](d|s|x|c|z|na|low|\*)[)\]]", re.IGNORECASE
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‒‐‑―－△▲", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2007\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
    | {"’": "'"}
    | dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))
)


def _unsigned(text: str) -> tuple[float, str]:
    if text[:1] + text[-1:] == "()":
        return -1.0, text[1:-1].strip()
    if text[:1] in "+-":
        return (-1.0 if text[0] == "-" else 1.0), text[1:].lstrip()
    return (-1.0, text[:-1]) if text[-1] == "-" else (1.0, text)


def _value(digits: str, mark: str) -> float | None:
    if not _GROUPED[mark].fullmatch(digits):
        return None
    plain = re.sub(r"[, ']" if mark == "." else r"[. ']", "", digits).replace(",", ".")
    return float(plain) if _PLAIN.fullmatch(plain) and math.isfinite(float(plain)) else None


def read_cell(text: str, mark: str) -> tuple[CellKind, float]:
    """What a cell holds, given the file's decimal mark, and its value: 0 if it is no number."""
    if mark == "." and _PLAIN.fullmatch(text) and math.isfinite(plain := float(text)):
        return CellKind.NUMBER, plain
    if not (text := text.translate(_LOOKALIKES).strip()):
        return CellKind.BLANK, 0.0
    if len(text) > 400:
        return CellKind.TEXT, 0.0
    if _NOUGHT.fullmatch(text):
        return CellKind.NOUGHT, 0.0
    if _SUPPRESSED.fullmatch(text):
        return CellKind.SUPPRESSED, 0.0
    sign, digits = _unsigned(text)
    doubtful = mark in (UNKNOWN, THOUSANDS) and _EITHER.fullmatch(digits)
    if doubtful and mark == UNKNOWN:
        return CellKind.AMBIGUOUS, 0.0
    if (value := _value(digits, "," if mark == "," else ".")) is None:
        return CellKind.TEXT, 0.0
    return (CellKind.GUESSED if doubtful and "," in digits else CellKind.NUMBER), sign * value


def decimal_mark(rows: Iterable[Sequence[object]], delimiter: str = "") -> str:
    """The mark that a file's figures show. Codes such as 68.2 stand among its labels."""
    figures: list[tuple[str, str]] = []
    labels: set[object] = set()
    seen = 0
    for row in rows:
        for column, cell in enumerate(row):
            if not isinstance(cell, str) or not ("," in cell or "." in cell) or len(cell) > 400:
                continue
            if column == 0:
                labels.add(cell)
            elif marks := _possible_marks(cell):
                figures.append((cell, marks))
        if len(figures) > 3000 or (seen := seen + len(row)) > 500_000:
            break
    votes = [marks for cell, marks in figures if cell not in labels]
    points, commas = votes.count("."), votes.count(",")
    if points or commas:
        return "," if commas > points else "."
    return THOUSANDS if delimiter == "," else UNKNOWN


def _possible_marks(cell: str) -> str:
    digits = _unsigned(cell.translate(_LOOKALIKES).strip())[1]
    if digits[-1:] in ".," or re.match(r"0\d", digits):  # a numbered heading, or a code
        return ""
    return "".join(mark for mark in ".," if _value(digits, mark) is not None)


def ambiguity(text: str) -> tuple[str, str]:
    """The message and the hint for a number that can be read in two ways."""
    return (
        f'"{text}" could have a decimal mark or a thousands separator, '
        "and nothing else in the file settles which",
        'Say so where the file is named, as in {file: NAME, decimal: ","} or decimal: ".".',
    )


def guess_warning(text: str, file: str) -> str:
    return (
        f'commas in {file} were read as thousands separators, as in "{text}": '
        'set `decimal: "."` to confirm that, or `decimal: ","`'
    )
