"""What statistical offices call things, in a data file for each language.

Entries are regular expressions in lower case, matched without regard to case or accents.
`[lines]` names the rows and columns around the flows, `[titles]` says what a table is, and
`[scales]`, `[currencies]` and `[units]` make up units.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_ACCENTS = re.compile(r"[\u0300-\u036f]")
_BARE_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ı": "i", "’": "'"})


@lru_cache(50_000)
def plain(text: str) -> str:
    """In lower case, without accents, and with single spaces."""
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return " ".join(unicodedata.normalize("NFC", bare).translate(_BARE_LETTERS).split())


@cache
def _languages() -> list[dict[str, Any]]:
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in files]


@cache
def section(name: str) -> dict[str, list[str]]:
    """One table of the files, with each key's entries from every language."""
    merged: dict[str, list[str]] = {}
    for language in _languages():
        for key, entries in language.get(name, {}).items():
            merged.setdefault(key, []).extend(map(plain, entries))
    return merged
