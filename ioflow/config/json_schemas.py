"""The schemas as editors want them."""

from typing import Any

from ioflow.config.manifest import Manifest
from ioflow.config.scenario import ScenarioFile


def json_schema(kind: str) -> dict[str, Any]:
    schema = (ScenarioFile if kind == "scenario" else Manifest).model_json_schema()
    schema.pop("required", None)  # a scenario may inherit its table
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
