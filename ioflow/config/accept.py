"""`accept`: the kinds of warning that a scenario or a manifest silences."""

from functools import cache
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from ioflow.config.base import Invalid
from ioflow.config.fields import as_list
from ioflow.words import suggestion

# These are about a command's files, so no one scenario or table can answer for them.
_OF_A_COMMAND = (
    *("broken-link", "file-not-run", "no-scenario", "copied-result", "repeated-scenario"),
    *("result-altered", "result-outdated", "groups-not-shown", "not-grouped"),
    "unknown-group-label",
)


@cache
def warning_codes() -> list[str]:
    return Path(__file__).with_name("warning_codes.txt").read_text(encoding="utf-8").split()


def _known_code(written: str) -> str:
    code = written.strip("[] ").lower()
    if code in _OF_A_COMMAND:
        message = f"[{code}] is about a command's files, and cannot be accepted"
        raise Invalid(message, "Take it out, and do what the warning says.")
    if code not in warning_codes():
        hint = f"{suggestion(code, warning_codes())} A warning prints its code in brackets."
        raise Invalid(f'no warning has the code "{written}"', hint)
    return code


AcceptedCodes = Annotated[
    tuple[Annotated[str, AfterValidator(_known_code)], ...],
    BeforeValidator(as_list, json_schema_input_type=str | list[str]),
]
