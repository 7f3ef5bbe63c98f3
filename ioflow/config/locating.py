"""Finding the table that a name or a path stands for."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from ioflow.config.base import Invalid
from ioflow.config.document import Text
from ioflow.config.fields import beside
from ioflow.words import suggestion


@dataclass(frozen=True)
class Located:
    name: str
    path: Path = field(repr=False)


def locate(name: Any) -> Located:
    """A folder in the nearest `tables` that has it, or a path from the file that names it."""
    if isinstance(name, Located):
        return name
    if not isinstance(name, str) or not name.strip():
        raise Invalid("a table's name or path is expected here", "For example: us-2012")
    start = Path(os.path.abspath(name.place.file.parent if isinstance(name, Text) else "."))
    text = name.strip().replace("\\", "/")
    shelves = [] if text.startswith(".") else [f / "tables" for f in (start, *start.parents)]
    candidates = [*(shelf / text for shelf in shelves), beside(name)]
    if not isinstance(name, Text):  # on the command line, a path comes first
        candidates.insert(0, beside(name))
    for path in candidates:
        if os.path.exists(path):
            return Located(text, Path(os.path.abspath(path)))
    nearest = next((shelf for shelf in shelves if os.path.isdir(shelf)), None)
    known = sorted(n for n in os.listdir(nearest) if n[0] != ".") if nearest else []
    hint = "To bring one in: ioflow import FILE --to tables/NAME"
    raise Invalid(f'no table "{text}"', f"{suggestion(text, known)} {hint}" if known else hint)


TableName = Annotated[
    Located,
    PlainValidator(locate, json_schema_input_type=str | int),
    PlainSerializer(lambda table: table.name),
]
