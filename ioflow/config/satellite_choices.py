"""Satellites as a scenario chooses them: names, or `name: [items or globs]`."""

from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, TypeAdapter

from ioflow.config.fields import Label, Labels, as_list


@cache
def _forms() -> tuple[TypeAdapter[str], TypeAdapter[dict[str, tuple[str, ...]]]]:
    return TypeAdapter(Label), TypeAdapter(dict[Label, Labels])


def _choice(value: Any) -> str | dict[str, tuple[str, ...]]:
    name, with_items = _forms()
    return (with_items if isinstance(value, dict) else name).validate_python(value)


_Written = Label | dict[Label, Labels]
_Choice = Annotated[
    str | dict[str, tuple[str, ...]],
    PlainValidator(_choice, json_schema_input_type=_Written),
    PlainSerializer(lambda choice: choice),
]
Choices = Annotated[
    tuple[_Choice, ...], BeforeValidator(as_list, json_schema_input_type=_Written | list[_Written])
]
