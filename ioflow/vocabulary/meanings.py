"""What a label or a title says, in any language of the vocabulary."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cache, lru_cache

from ioflow.vocabulary import plain, section


class LineKind(StrEnum):
    UNKNOWN = auto()
    SECTOR = auto()  # an industry that sounds like something else: "activities of households"
    OUTPUT = auto()
    SUPPLY = auto()  # total supply, use or inputs: output, perhaps with imports
    INTERMEDIATE = auto()
    VALUE_ADDED = auto()
    FINAL_DEMAND = auto()
    WAGES = auto()
    SURPLUS = auto()
    TAXES = auto()  # of a kind that the label does not give
    PRODUCTION_TAXES = auto()
    PRODUCT_TAXES = auto()
    IMPORTS = auto()
    MARGINS = auto()
    ADJUSTMENT = auto()
    HOUSEHOLDS = auto()
    NON_PROFITS = auto()
    GOVERNMENT = auto()
    INVESTMENT = auto()
    INVENTORIES = auto()
    EXPORTS = auto()
    MEMO = auto()


PARTS_OF_VALUE_ADDED = {LineKind.WAGES, LineKind.SURPLUS, LineKind.PRODUCTION_TAXES}
NOT_VALUE_ADDED = {LineKind.IMPORTS, LineKind.PRODUCT_TAXES, LineKind.MARGINS, LineKind.ADJUSTMENT}
FINAL_USERS = {
    LineKind.HOUSEHOLDS,
    LineKind.NON_PROFITS,
    LineKind.GOVERNMENT,
    LineKind.INVESTMENT,
    LineKind.INVENTORIES,
    LineKind.EXPORTS,
}
# These give way to a closer word later in the label: "final consumption by households".
BROAD = {LineKind.INTERMEDIATE, LineKind.VALUE_ADDED, LineKind.FINAL_DEMAND}

# "Import tariffs" are no imports, and "household investment" is no consumption.
_NARROWED_BY = {
    LineKind.IMPORTS: (LineKind.PRODUCT_TAXES, LineKind.TAXES),
    LineKind.HOUSEHOLDS: (LineKind.INVESTMENT, LineKind.INVENTORIES),
    LineKind.WAGES: (LineKind.SURPLUS, LineKind.PRODUCTION_TAXES, LineKind.TAXES),
}
_NO_PRODUCERS = (
    LineKind.HOUSEHOLDS,
    LineKind.IMPORTS,
    LineKind.EXPORTS,
    LineKind.WAGES,
    LineKind.VALUE_ADDED,
    LineKind.FINAL_DEMAND,
)
_LONGEST_LABEL = 300
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_GAP_IN_A_WORD = re.compile(r"(?<=[\u3040-\ud7af]) (?=[\u3040-\ud7af])")  # wrapped CJK text
_NUMBERING = re.compile(r"^[\W\d_]+")
_WORDY = re.compile(
    r"[^\W\d_A-Z]{4}|^\D*[^\W\d_A-Z]{3}\D*$|[\u3040-\ud7af]|"
    r"[A-ZÀ-Þ]{4,}[ ,]+[A-ZÀ-Þ]|^[A-ZÀ-Þ]{7,}$"
)
_FOOTNOTE = re.compile(r"(?<=[a-zа-я]{3})\d$| ?\d\)$|\*+$")


@dataclass(frozen=True)
class Meaning:
    kind: LineKind = LineKind.UNKNOWN
    total: bool = False
    of_which: bool = False
    plainly: bool = False  # the label says little else, so it is no sector's name

    @property
    def known(self) -> bool:
        return self.kind not in (LineKind.UNKNOWN, LineKind.SECTOR)

    @property
    def is_account_or_total(self) -> bool:
        return self.known or self.total


@cache
def word_pattern(part: str, key: str) -> re.Pattern[str]:
    """Entries begin at the start of a word, in scripts that have words."""
    entries = sorted(section(part).get(key, ["$^"]), key=len, reverse=True)
    spaced = [entry for entry in entries if not re.search(r"[\u3040-\ud7af]", entry)]
    unspaced = [entry for entry in entries if entry not in spaced]
    return re.compile("|".join([f"(?<![a-zа-я])(?:{'|'.join(spaced) or '$^'})", *unspaced]))


@cache
def _codes(part: str) -> dict[str, re.Pattern[str]]:
    return {key: re.compile("|".join(entries)) for key, entries in section(part).items()}


def _bare(text: str) -> str:
    return _GAP_IN_A_WORD.sub("", plain(text[:_LONGEST_LABEL]))


@lru_cache(50_000)
def meaning(label: str) -> Meaning:
    whole = _bare(label).replace("_", " ")
    main = " ".join(_BRACKETS.sub(" ", whole).split())
    main = _FOOTNOTE.sub("", _NUMBERING.sub("", main)).strip()
    if not re.search(r"[^\W\d]", whole):
        return Meaning()
    of_which = bool(word_pattern("lines", "of_which").match(main))
    if aside := word_pattern("lines", "apart").search(main, 1):
        main = main[: aside.start()].strip(" ,")
    total = word_pattern("lines", "total").search(main)
    kind, length = _line_kind(main)
    if kind is LineKind.UNKNOWN and (coded := code_meaning(label)).is_account_or_total:
        return coded
    if kind is LineKind.UNKNOWN and (total or not main):
        kind, length = _line_kind(whole)
    if kind is LineKind.FINAL_DEMAND and not total and _line_kind(whole)[0] is LineKind.HOUSEHOLDS:
        kind = LineKind.HOUSEHOLDS  # "Final consumption (households)"
    explained = length + (len(total[0]) if total else 0)
    return Meaning(kind, bool(total), of_which, 2 * explained >= len(main) > 0)


def code_meaning(code: str) -> Meaning:
    """A code may be a sector's too, as D1 and P3 often are, so it never says so plainly."""
    key = _coded(code, "codes")
    return Meaning(total=True) if key == "total" else Meaning(LineKind(key))


def account_code(code: str) -> LineKind:
    """What a code means on a line that is known to be no sector, as CE and 201 then do."""
    return LineKind(_coded(code, "account_codes"))


def _coded(code: str, part: str) -> str:
    compact = re.sub(r"[\s._/]|(?<=[a-z]{3})-", "", plain(code))
    return next((key for key, known in _codes(part).items() if known.fullmatch(compact)), "unknown")


def _line_kind(text: str) -> tuple[LineKind, int]:
    """The earliest word decides, and of two that start together, the longer."""
    found = [(kind, match) for kind in LineKind if (match := _affirmed(text, kind))]
    if not found:
        return LineKind.UNKNOWN, 0
    kind, match = min(found, key=lambda f: (f[0] in BROAD, f[1].start(), -len(f[1][0])))
    kind = next((closer for closer in _NARROWED_BY.get(kind, ()) if closer in dict(found)), kind)
    if kind is LineKind.TAXES:
        tax = _kind_of_tax(text)
        return tax, len(text) if tax is not kind and match.start() < 12 else len(match[0])
    return kind, sum(len(other[0]) for _, other in found) if kind is not LineKind.SECTOR else 0


def _affirmed(text: str, key: str) -> re.Match[str] | None:
    """The first such word that is not denied, as in "non-labour" and "duty-free"."""
    for match in word_pattern("lines", key).finditer(text):
        is_denied = word_pattern("lines", "negation").search(text[: match.start()])
        is_denied = is_denied or word_pattern("lines", "negation_after").match(text[match.end() :])
        if match[0] and not is_denied:
            return match
    return None


def says(label: str, key: str) -> bool:
    """Whether a label has one of the words under this key of `[lines]`."""
    return bool(_affirmed(_bare(label).replace("_", " "), key))


def says_total(label: str) -> bool:
    return says(label, "total")


def says_output(label: str) -> bool:
    """Or total supply, use or inputs. A textbook may head it x."""
    return meaning(label).kind in (LineKind.OUTPUT, LineKind.SUPPLY) or _bare(label) == "x"


def names_no_producer(label: str) -> bool:
    """Whether a label is nothing but the name of an institution, a factor or a total."""
    text, found = _bare(label), meaning(label)
    is_total = (
        found.total
        and found.plainly
        and found.kind in (*BROAD, LineKind.OUTPUT, LineKind.SUPPLY, LineKind.UNKNOWN)
    )
    keys = ["no_producer", *([found.kind] if found.kind in _NO_PRODUCERS else [])]
    return is_total or any(word_pattern("lines", key).fullmatch(text) for key in keys)


def _kind_of_tax(text: str) -> LineKind:
    production, products, imports = (
        bool(word_pattern("lines", key).search(text))
        for key in ("on_production", "on_products", "imports")
    )
    if production != products:
        return LineKind.PRODUCTION_TAXES if production else LineKind.PRODUCT_TAXES
    return LineKind.PRODUCT_TAXES if imports and not production else LineKind.TAXES


def title_mentioning(texts: Iterable[str], topic: str) -> str:
    """The first of the texts that speaks of a topic under `[titles]`, or else nothing."""
    return next((text for text in texts if word_pattern("titles", topic).search(_bare(text))), "")


def is_wordy(label: str) -> bool:
    """Whether a label is a name rather than a code."""
    return bool(_WORDY.search(label))
