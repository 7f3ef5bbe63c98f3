"""What the heading of a column says that it holds, by `[headings]` in the vocabulary."""

import re
from functools import cache

from ioflow.vocabulary import plain, section


def is_heading_of(kind: str, heading: str) -> bool:
    """Whether the whole heading names this kind of column, as TIME_PERIOD does a year."""
    return bool(_pattern(kind).fullmatch(_words(heading)))


def heads_remarks(heading: str) -> bool:
    """Whether a column holds notes for people, and no figures."""
    return is_heading_of("remarks", re.sub(r"\W*\d{0,2}\W*$", "", heading))


def heads_units(heading: str) -> bool:
    return is_heading_of("unit", heading)


def heading_mentions(kind: str, heading: str) -> bool:
    return bool(_pattern(kind).search(_words(heading)))


def words_besides(kind: str, heading: str) -> str:
    """What else a heading says: "mining", of the index in "Mining prices (2020 = 100)"."""
    without_base = re.sub(r"\b\d{4}\s*=\s*10*\b", " ", heading)
    return _words(_pattern(kind).sub(" ", _words(without_base)))


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(heading)))


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(section('headings')[kind])})\b")
