"""The schema that all others extend, and its errors in an economist's words."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)

from ioflow.config.yaml_document import YamlMap, place_in
from ioflow.errors import InputError, Place, Problem
from ioflow.words import suggestion


class Invalid(ValueError):
    """Raised in a validator. `key` points at the part of the value that is wrong."""

    def __init__(self, message: str, hint: str = "", key: str | tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.hint, self.path = hint, (key,) if isinstance(key, str) else key


class Schema(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    _written: Any = None

    @model_validator(mode="wrap")
    @classmethod
    def _remember(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(data, cls):
            return data
        if isinstance(data, YamlMap):
            data.allowed = tuple(field.alias or name for name, field in cls.model_fields.items())
        model = handler(cls.expand_short_form(data))
        model._written = data
        return model

    @classmethod
    def expand_short_form(cls, data: Any) -> Any:
        """The mapping that a short form stands for."""
        return data

    @classmethod
    def read(cls, data: Any) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError.of(problems_in(error, data)) from None

    def place(self, *path: str | int) -> Place | None:
        return place_in(self._written, *path)

    def written_as(self, other: "Schema") -> Self:
        """Have its keys' places be those of the entry that it was made from."""
        self._written = other._written
        return self

    def given(self, *keys: str) -> list[str]:
        """Those of these that were written. A key may go by its name in the file or in Python."""
        fields, written = type(self).model_fields, self.model_fields_set
        aliases = {fields[name].alias for name in written}
        return [key for key in keys if key in written or key in aliases]

    def refuse(self, keys: Iterable[str], reason: str, hint: str = "Leave it out.") -> None:
        """Refuse any of these keys that was given, so that none is ignored in silence."""
        for key in self.given(*keys):
            raise Invalid(f"`{key}` {reason}", hint, key)

    def plain(self, file: Callable[[Path], str], exclude: set[str] | None = None) -> Any:
        """As JSON without the defaults, with `file` standing for each path."""
        return self.model_dump(
            mode="json", by_alias=True, exclude_defaults=True, exclude=exclude, context=file
        )


_EXPECTED = {
    "string_type": "text",
    "dict_type": "a mapping, such as {name: value}",
    "model_type": "a mapping, such as {key: value}",
    "tuple_type": "a list, with - before each entry",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
}


def problems_in(error: ValidationError, data: Any) -> list[Problem]:
    found = [_problem(entry, data) for entry in error.errors(include_url=False)]
    return sorted(found, key=lambda problem: problem.place.line if problem.place else 0)


def _problem(entry: Mapping[str, Any], data: Any) -> Problem:
    path, kind, value = entry["loc"], entry["type"], entry["input"]
    key = next((step for step in reversed(path) if isinstance(step, str) and step != "[key]"), "")
    place, context = place_in(data, *path), entry.get("ctx", {})
    if isinstance(cause := context.get("error"), Invalid):
        return Problem(str(cause), cause.hint, place_in(data, *path, *cause.path))
    if kind == "extra_forbidden":
        if value == "" and ":" in key:
            return Problem(f'unknown key "{key}"', "Put a space after the colon.", place)
        if value == "":
            hint = "Inside braces a comma ends a value: write 1000 for 1,000, and quote a label "
            return Problem(f'unknown key "{key}"', hint + "that has a comma.", place)
        return Problem(f'unknown key "{key}"', suggestion(key, _allowed(data, path)), place)
    if kind == "missing":
        return Problem(f"`{key}` is missing", "Add it.", place)
    key = "model" if path == ("model", "type") else key
    shown = f'"{value[:80]}"' if isinstance(value, str) else "this"
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        near = suggestion(value, choices) if isinstance(value, str) else ""
        hint = near if near.startswith("The") else f"{near} The choices are {', '.join(choices)}."
        return Problem(f"`{key}` cannot be {shown}", hint.strip(), place)
    hint = f"It should be {_EXPECTED[kind]}." if kind in _EXPECTED else f"{entry['msg']}."
    return Problem(f"`{key}` cannot be {shown}", hint.replace("Input should", "It should"), place)


def _allowed(data: Any, path: tuple[Any, ...]) -> tuple[str, ...]:
    allowed: tuple[str, ...] = getattr(data, "allowed", ())
    for step in path[:-1]:
        if (isinstance(data, dict) and step in data) or (
            isinstance(data, list) and isinstance(step, int)
        ):
            data = data[step]
            allowed = getattr(data, "allowed", ()) or allowed
    return allowed
