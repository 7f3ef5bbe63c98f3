"""The kinds of value that scenario and table files hold."""

import codecs
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    WithJsonSchema,
)
from pydantic_core import core_schema

from ioflow.config.base import Invalid, Schema
from ioflow.config.downloads import FETCH_HINT, is_download
from ioflow.config.yaml_document import YamlText
from ioflow.files.given_cells import GivenCells
from ioflow.files.numerals import CellKind, ambiguity, guess_warning, read_cell
from ioflow.notes import warn
from ioflow.words import fold_label, suggestion, tidy_label

EMPTY = ("", "~", "null")


def number(value: Any) -> float:
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    if not isinstance(value, str):
        raise Invalid("a number is expected here", "Write one, such as 1500 or 1.5e3.")
    from_sheet = isinstance(value, YamlText) and bool(value.place.cell)
    kind, found = read_cell(value if from_sheet else value.replace("_", ""), _mark(value))
    if kind is CellKind.AMBIGUOUS:
        raise Invalid(*ambiguity(value))
    if kind is CellKind.GUESSED and isinstance(value, YamlText):
        warn("ambiguous-number", guess_warning(value, value.place.file.name))
    elif kind is not CellKind.NUMBER or ("," in value and "." not in value and not from_sheet):
        hint = "Write it as 1500, 1.5 or 1.5e3: with no unit, percent sign or comma."
        raise Invalid(f'"{value[:80]}" is not a number', hint)
    return found


def _mark(value: str) -> str:
    return value.decimal if isinstance(value, YamlText) else "."


def _label(value: Any) -> str:
    if not isinstance(value, str):
        raise Invalid("one label is expected here", "If it has brackets or a colon, quote it.")
    if not tidy_label(value):
        raise Invalid("a value is missing here", "Give one, or leave the key out.")
    return tidy_label(value)


def numbers_by_label(value: dict[Any, Any]) -> dict[str, float]:
    found = {}
    for key, figure in value.items():
        if figure == "":
            hint = "Inside braces a comma ends a value: write 1000, and quote a label with a comma."
            raise Invalid(f'"{key}" has no amount', hint, key)
        try:
            if (label := _label(key)) in found:
                raise Invalid(f'"{label}" is repeated', "Keep one of them.")
            found[label] = number(figure)
        except Invalid as error:
            raise Invalid(str(error), error.hint, key) from None
    if not found:
        raise Invalid("the mapping is empty", "Give a label and its amount.")
    return found


def amount(value: Any) -> float | dict[str, float]:
    return numbers_by_label(value) if isinstance(value, dict) else number(value)


def _by_label(value: Any) -> dict[str, float]:
    if not isinstance(value, dict):
        raise Invalid("a mapping is expected here", "Write it as {Construction: 30, Trade: 5}.")
    return numbers_by_label(value) if value else {}


def as_list(value: Any) -> Any:
    """A value as a list: one entry stands for a list of one, and no value for none."""
    if isinstance(value, list | tuple):
        return value
    return [] if value in EMPTY else [value]


def _some(value: Any) -> Any:
    if value in ([], ""):
        raise Invalid("a value is missing here", "Give one, or leave the key out.")
    return value if isinstance(value, list | tuple) else [value]


def resolve_path(value: str) -> Path:
    """A path as it is meant in the file where it is written."""
    folder = value.place.folder if isinstance(value, YamlText) else Path()
    path = folder / value.strip().replace("\\", "/").replace("\0", " ")
    as_written = Path(os.path.abspath(path))
    if ".." not in path.parts or not os.path.exists(path):
        return as_written
    # Above a linked folder lies its real parent, and not the link's.
    if not os.path.exists(as_written):
        return Path(os.path.realpath(path))
    if not os.path.samefile(path, as_written):
        warn(
            "linked-folder",
            f'"{value}" was read from above a linked folder, and another file of that name lies '
            "above the real one: give a path with no .. in it",
        )
    return as_written


def _file(value: Any) -> Path | GivenCells:
    if isinstance(value, Path | GivenCells):
        return value
    _label(value)
    if not os.path.exists(path := resolve_path(value)):
        near = os.listdir(path.parent) if os.path.isdir(path.parent) else []
        hint = f"Paths start from this file's folder. {suggestion(path.name, sorted(near))}"
        raise Invalid(f'there is no file "{value}"', FETCH_HINT if is_download(path) else hint)
    return path


def _stand_in(file: Path | GivenCells, info: SerializationInfo) -> str:
    return str(info.context(file) if callable(info.context) and isinstance(file, Path) else file)


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise Invalid(f'unknown encoding "{name}"', "Try utf-8, cp1252 or shift_jis.") from None
    return codecs.lookup(name).name


def keyword(value: Any) -> Any:
    """A text as the keyword that it stands for: "Final demand" is final_demand."""
    return "_".join(map(fold_label, value.split())) if isinstance(value, str) else value


# In JSON Schema, an editor takes the label 01 for a number, and any number may be a $parameter.
_NUMBER = {"anyOf": [{"type": "number"}, {"type": "string", "pattern": r"\$|^[-+.\d]"}]}
Number = Annotated[float, BeforeValidator(number), WithJsonSchema(_NUMBER)]
Whole = Annotated[int, WithJsonSchema(_NUMBER)]
Label = Annotated[
    str, BeforeValidator(_label), WithJsonSchema({"type": ["string", "number", "boolean"]})
]
Labels = Annotated[
    tuple[Label, ...], BeforeValidator(_some, json_schema_input_type=Label | list[Label])
]
Amount = Annotated[
    float | dict[str, float],
    PlainValidator(amount, json_schema_input_type=Number | dict[str, Number]),
]
ByLabel = Annotated[
    dict[str, float], PlainValidator(_by_label, json_schema_input_type=dict[str, Number])
]
_PATH = PlainValidator(_file, json_schema_input_type=str)
File = Annotated[Path, _PATH, PlainSerializer(_stand_in)]
FileOrCells = Annotated[Path | GivenCells, _PATH, PlainSerializer(_stand_in)]


class FileOptions(Schema):
    """A data file, and how to read it."""

    file: FileOrCells | None = Field(None, description="The data file, relative to this one.")
    sheet: Label | None = Field(None, description="The sheet, in a workbook that has several.")
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where the file leaves it in doubt."
    )
    encoding: Annotated[str, AfterValidator(_encoding)] | None = Field(
        None, description="The text encoding, such as cp1252, where the guess is wrong."
    )

    @property
    def path(self) -> Path:
        assert isinstance(self.file, Path)
        return self.file


class DataFile(FileOptions):
    """A path, or a mapping that says more about it."""

    file: FileOrCells = Field(description="The data file, relative to this one.")

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


def one_of(choices: Iterable[str]) -> GetPydanticSchema:
    """A type like a Literal, for names that stand in a table."""
    return GetPydanticSchema(lambda *_: core_schema.literal_schema(list(choices)))


def or_short(schema: type[Schema], short: Any = str) -> BeforeValidator:
    """A validator that changes nothing, and tells editors that a schema has a short form."""
    return BeforeValidator(lambda value: value, json_schema_input_type=short | schema)


Data = Annotated[DataFile, or_short(DataFile)]


def paths_in(value: object) -> Iterator[Path]:
    """Every file that a validated value names."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | dict | tuple):
        parts = value.__dict__ if isinstance(value, BaseModel) else value
        for part in parts.values() if isinstance(parts, dict) else parts:
            if part is not None and not isinstance(part, str | float):
                yield from paths_in(part)
