"""Finding the table that a name or a path stands for."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from ioflow.config.base import Invalid
from ioflow.config.downloads import FETCH_HINT, is_download
from ioflow.config.fields import resolve_path
from ioflow.config.yaml_document import YamlText
from ioflow.words import suggestion


@dataclass(frozen=True)
class TableLocation:
    """A table by its name: at a path, or else in memory, where its hash identifies it."""

    name: str
    path: Path | None = field(repr=False)
    sha256: str = field(default="", repr=False)


def locate_table(name: Any) -> TableLocation:
    """A folder in the nearest `tables` that has it, or a path from the file that names it."""
    if isinstance(name, TableLocation):
        return name
    if not isinstance(name, str) or not name.strip():
        raise Invalid("a table's name or path is expected here", "For example: us-2012")
    start = Path(os.path.abspath(name.place.folder if isinstance(name, YamlText) else "."))
    text = name.strip().replace("\\", "/")
    shelves = [] if text.startswith(".") else [f / "tables" for f in (start, *start.parents)]
    candidates = [*(shelf / text for shelf in shelves), resolve_path(name)]
    if not isinstance(name, YamlText):  # on the command line, a path comes first
        candidates.insert(0, resolve_path(name))
    for path in candidates:
        if os.path.exists(path):
            return TableLocation(text, Path(os.path.abspath(path)))
    if any(map(is_download, candidates)):
        raise Invalid(f'there is no file "{text}"', FETCH_HINT)
    nearest = next((shelf for shelf in shelves if os.path.isdir(shelf)), None)
    known = sorted(n for n in os.listdir(nearest) if n[0] != ".") if nearest else []
    hint = "To bring one in: ioflow import FILE --to tables/NAME"
    raise Invalid(f'no table "{text}"', f"{suggestion(text, known)} {hint}" if known else hint)


TableName = Annotated[
    TableLocation,
    PlainValidator(locate_table, json_schema_input_type=str | int),
    PlainSerializer(lambda table: table.name),
]
