"""The codes of NACE and NAICS, in any office's spelling, as the classes that they stand for."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_DIGITS = r"\d{1,8}(?:\.\d{1,3})*"
# C10-12, 05_09, C241T243, 10.2-3 and 23OTHER; or B-E
_PART = re.compile(
    rf"(?:CPA_|TTL_|NAICS ?)?(?:(?P<section>[A-U]?)(?P<first>{_DIGITS})"
    rf"(?P<ends>(?:(?: ?[-–] ?| TO |[_T])[A-U]?{_DIGITS})*)(?P<letters>[A-Z][A-Z\d]*)?"
    r"|(?P<sections>[A-U](?:[-–_T][A-U])*)(?= ?[:,&+/]| - |$| AND ))[-/]*(?=$|[\s:,&+/;])"
)
_AND = re.compile(r" ?(?:[,&+/;]| AND ) ?")
_EXCEPT = re.compile(r"\b(EXC\w*|LESS|WITHOUT)\W+[A-U]?\d")
_IMPUTED_RENT = re.compile(r"68A|68\d*IMP\w*")


@dataclass(frozen=True)
class Code:
    """What a code stands for, as the first digits of its classes."""

    whole: tuple[str, ...] = ()
    partly: tuple[str, ...] = ()  # it has only some of these, as 20AC has of 20
    is_imputed_rent: bool = False

    @property
    def digits(self) -> tuple[str, ...]:
        return self.whole + self.partly


@dataclass(frozen=True, eq=False)
class Classification:
    title: str
    groups: tuple[str, ...]  # of three digits
    sections: dict[str, tuple[str, ...]]
    named: dict[str, tuple[str, ...]]
    editions: tuple[tuple[str, ...], ...]  # for each, the groups that no other has
    totals: tuple[str, ...]

    def read_table_codes(self, labels: Sequence[str]) -> dict[str, Code | None]:
        is_newest = bool(self.editions) and bool({*self.editions[-1]} & {*labels} - {*self.named})
        named = {} if is_newest else self.named
        codes = self.read_list_codes(labels)
        return codes | {label: Code(named[label]) for label in labels if label in named}

    def read_list_codes(self, labels: Sequence[str]) -> dict[str, Code | None]:
        return dict(zip(labels, map(self.read, self._zeros_restored(labels)), strict=True))

    def read(self, label: str) -> Code | None:
        """The code that a label begins with, or has in brackets at its end."""
        text = re.sub(r".*\[(.+)\]$", r"\1", label.upper())
        if text in self.named and not text.isdigit():
            return Code(self.named[text])
        if "_X_" in text:  # Eurostat's G-U_X_H is G to U, except H
            whole_code, excepted = map(self.read, text.split("_X_", 1))
            if whole_code and excepted and {*excepted.whole} <= {*whole_code.whole}:
                return Code(tuple(d for d in whole_code.whole if d not in excepted.whole))
        parts, at = [], 0
        while found := _PART.match(text, at):
            parts.append(self._part(found))
            if not (joint := _AND.match(text, found.end())):
                break
            at = joint.end()
        codes = [part for part in parts if part]
        if not codes or len(codes) < len(parts):
            return None
        whole = tuple(digits for code in codes for digits in code.whole)
        partly = tuple(digits for code in codes for digits in code.partly)
        if _EXCEPT.search(text):
            return Code((), whole + partly)
        return Code(whole, partly, all(code.is_imputed_rent for code in codes))

    def classes(self, codes: Iterable[Code], listed: Iterable[Code]) -> list[str]:
        """Every group of the list's edition, and each finer class that these codes tell apart."""
        seen = {digits[:3] for code in listed for digits in code.digits}
        absent = [edition for edition in self.editions if seen.isdisjoint(edition)]
        gone = {group for edition in absent for group in edition} if len(absent) == 1 else set()
        finer = {digits for code in codes for digits in code.digits if len(digits) > 3}
        return sorted(({*self.groups} - gone) | finer)

    def _part(self, found: re.Match[str]) -> Code | None:
        if found["sections"]:
            letters = _listed_or_spanned(list(found["sections"][::2]), list(self.sections))
            divisions = [digits for letter in letters for digits in self.sections.get(letter, ())]
            return Code(tuple(divisions)) if divisions else None
        first = re.sub(r"^(\d)\b", r"0\1", found["first"]).replace(".", "")
        ends = [end.replace(".", "") for end in re.findall(_DIGITS, found["ends"])]
        ends = [first[: -len(end)] + end for end in ends]
        section = found["section"]
        if section not in ("", "D") and first[:2] not in self.sections.get(section, ()):
            return None  # another edition's. The OECD puts D before every division.
        if len(ends) == 1 and (len(ends[0]) != len(first) or int(ends[0]) - int(first) > 999):
            return None
        spanned = _span(first, ends[0]) if len(ends) == 1 else (first, *ends)
        real = tuple(filter(self._is_real, spanned))
        if found["letters"]:
            is_imputed = bool(_IMPUTED_RENT.fullmatch(first + found["letters"]))
            real = real or tuple(filter(self._is_real, [first[:2]]))
            return Code((), real, is_imputed) if real else None
        if not self.sections and not ends and first[2:].endswith("0"):  # 311000 is NAICS 311
            real = tuple(filter(self._is_real, [first[:2] + first[2:].rstrip("0")]))
        if real:
            return Code(real)
        return Code((), (first[:2],)) if not ends and self._is_real(first[:2]) else None

    def _is_real(self, digits: str) -> bool:
        return digits[:3] in self.groups or any(digits == group[:2] for group in self.groups)

    def _zeros_restored(self, labels: Sequence[str]) -> Sequence[str]:
        """The labels with any leading zero that a spreadsheet took off: 1610 may be 01610."""
        numbers = [label for label in labels if label.isdecimal()]
        longest = max(map(len, numbers), default=0)
        short = {number for number in numbers if len(number) < longest}
        if all(map(self._is_real, short)) or any(number[0] == "0" for number in numbers):
            return labels
        if any(
            len(number) < longest - 1 or not self._is_real(f"0{number}"[:2]) for number in short
        ):
            return labels
        return [f"0{label}" if label in short else label for label in labels]


@cache
def classification(name: str) -> Classification:
    facts = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
    return Classification(
        title=facts["title"],
        groups=_spans(facts["groups"]),
        sections={letter: _spans(text) for letter, text in facts.get("sections", {}).items()},
        named={code: _spans(text) for code, text in facts.get("named", {}).items()},
        editions=tuple(map(_spans, facts.get("editions", ()))),
        totals=_spans(facts.get("totals", "")),
    )


def _spans(text: str) -> tuple[str, ...]:
    ends = (span.split("-") for span in text.split())
    return tuple(digits for span in ends for digits in _span(span[0], span[-1]))


def _span(first: str, last: str) -> tuple[str, ...]:
    return tuple(f"{number:0{len(first)}}" for number in range(int(first), int(last) + 1))


def _listed_or_spanned(letters: list[str], every: list[str]) -> list[str]:
    """Two letters are the ends of a span, as in B-E. More are a list, as in B_D_E."""
    return [s for s in every if letters[0] <= s <= letters[1]] if len(letters) == 2 else letters
