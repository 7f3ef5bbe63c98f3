"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Scenarios = Annotated[
    list[Path] | None, typer.Argument(help="Scenario files or folders. Default: scenarios.")
]
Results = Annotated[list[Path], typer.Argument(help="Result folders, or trees of them.")]
TableName = Annotated[str, typer.Argument(help="A table's name, folder or file.")]
By = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Add sectors or regions into the groups that it lists."),
]
