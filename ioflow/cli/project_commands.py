"""init, new and schema."""

import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ioflow.errors import InputError, Place, display_path
from ioflow.files.safe_output import replace_whole
from ioflow.report.terminal import say, say_json
from ioflow.words import counted

_PACKAGE = Path(__file__).parents[1]


def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Start a project that holds the example tables and scenarios. Overwrites nothing."""
    # A wheel carries the examples, and a checkout has them beside the package.
    examples = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
    for path in (folder, *(folder / name for name in ("scenarios", "tables", "outputs"))):
        if path.exists() and not path.is_dir():
            raise InputError("this is not a folder", "Start the project elsewhere.", Place(path))
    files = [f for name in ("scenarios", "tables") for f in sorted((examples / name).rglob("*"))]
    files = [file for file in (*files, examples / "outputs" / "README.md") if file.is_file()]
    new = [file for file in files if not (folder / file.relative_to(examples)).exists()]
    for file in new:
        with replace_whole(folder / file.relative_to(examples)) as draft:
            shutil.copyfile(file, draft)
    kept = f", and kept {len(files) - len(new)} that were there" if len(new) < len(files) else ""
    say(
        f"Wrote {counted(len(new), 'file')} to {display_path(folder)}{kept}. In there, try: "
        "ioflow run"
    )


def new(
    name: Annotated[str, typer.Argument(help="The scenario's name.")],
    table: Annotated[str, typer.Option("--table", metavar="TABLE", help="A name or a path.")],
    sheet: Annotated[bool, typer.Option("--sheet", help="Put its shocks in a workbook.")] = False,
) -> None:
    """Write a scenario to start from, in a table's own labels. Overwrites nothing."""
    from ioflow.exporting.new_scenario import write_new_scenario

    written = " and ".join(map(display_path, write_new_scenario(name, table, sheet)))
    say(f"Wrote {written}. To see the answer each time that you save: ioflow run --watch")


class FileKind(StrEnum):
    scenario = "scenario"
    table = "table"


def schema(kind: Annotated[FileKind, typer.Argument()] = FileKind.scenario) -> None:
    """Print the JSON Schema of scenario files or table.yaml, for completion in editors."""
    from ioflow.config.json_schemas import json_schema

    say_json(json_schema(kind.value))
