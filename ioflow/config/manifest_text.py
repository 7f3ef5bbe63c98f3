"""Writing table.yaml for people to read and edit."""

import json
import re
from collections.abc import Iterator
from textwrap import wrap
from typing import Any

from ioflow.errors import printable
from ioflow.words import tidy_label

_PLAIN = re.compile(r"(-?\w[\w.&/()+' -]*|[A-Z]+\d*:[A-Z]+\d*)(?<! )")


def written(value: Any) -> str:
    """A value as YAML, on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{written(k)}: {written(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value != "null":
        return value
    return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)


def entries(keys: dict[str, Any]) -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, dict):
            if value:
                yield f"{written(key)}:"
            yield from (f"  {line}" for line in entries(value))
        elif value is not None:
            yield f"{written(key)}: {written(value)}"


def comment(text: str) -> list[str]:
    return wrap(tidy_label(printable(text)), 96, initial_indent="# ", subsequent_indent="# ")
