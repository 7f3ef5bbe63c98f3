"""The table.yaml that `import` writes, with a comment on each guess."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ioflow.config.manifest_text import comment, entries, written
from ioflow.importing.guesses import Guess

ADDRESSES_TO_FILL = """\
# flows: D8:CW105             # the square of sales from sector to sector
# labels: B                   # the column of sector codes
# final_demand: {Households: CY, Exports: "DH:DJ"}
# primary_inputs: {Imports: 107, Wages: 112, Surplus: 113}
# output: 115                 # a row number or a column letter"""
SATELLITES = Guess(
    "satellites",
    "Jobs, water and the like come from files of your own.",
    example={"satellites": {"employment": {"file": "jobs.csv", "unit": "persons"}}},
)
_UNFINISHED = re.compile(r"(.*)^unfinished: (\w+)\n(.*)", re.MULTILINE | re.DOTALL)


def manifest_text(keys: dict[str, Any], guesses: Iterable[Guess] = ()) -> str:
    lines = list(entries(keys))
    for guess in guesses:
        lines += _lines(guess)
    return "\n".join(lines).strip() + "\n"


def _lines(guess: Guess) -> Iterator[str]:
    yield ""
    yield from comment(f"Guess: {guess.grounds}" if guess.keys else guess.grounds)
    yield from entries(guess.keys)
    yield from (f"# {key}: {written(value)}" for key, value in guess.example.items())


def unfinished(text: str, why: str) -> str:
    """Mark a manifest so that nothing runs on it, with a hash that shows any later edit."""
    head = "".join(f"{line}\n" for line in comment(f"Unfinished: {why}."))
    return f"{head}unfinished: {_fingerprint(head + text)}\n{text}"


def is_untouched_draft(text: str) -> bool:
    found = _UNFINISHED.fullmatch(text)
    return bool(found and found[2] == _fingerprint(found[1] + found[3]))


def extended(text: str, more: str) -> str:
    """The manifest with more keys at its end. An untouched draft stays one."""
    if (found := _UNFINISHED.fullmatch(text)) and is_untouched_draft(text):
        head, body = found[1], found[3] + more
        return f"{head}unfinished: {_fingerprint(head + body)}\n{body}"
    return text + more


def _fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
