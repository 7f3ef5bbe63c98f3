"""run and validate."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ioflow.cli.options import Json, Scenarios
from ioflow.report import terminal


def run(
    paths: Scenarios = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where results go.")] = Path("outputs"),
    force: Annotated[bool, Option("--force", help="Run even what has not changed.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would run, and why.")] = False,
    prune: Annotated[bool, Option("--prune", help="Remove results with no scenario.")] = False,
    fail_fast: Annotated[bool, Option("--fail-fast", help="Stop at the first failure.")] = False,
    select: Annotated[list[str] | None, Option(metavar="GLOB", help="Only these names.")] = None,
    exclude: Annotated[list[str] | None, Option(metavar="GLOB", help="Not these names.")] = None,
    wait: Annotated[float, Option(metavar="SECONDS", help="Queue behind another run.")] = 0,
    jobs: Annotated[int, Option(metavar="N", help="Processes on this machine.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask cluster.")] = None,
    json: Json = False,
) -> None:
    """Run the scenarios that have changed, and write their results."""
    from ioflow.config.batch import Selection
    from ioflow.pipeline.drawing import Drawing
    from ioflow.pipeline.runner import Runner, Settings
    from ioflow.report import runs

    selection, drawing = Selection(select or (), exclude or ()), Drawing()
    settings = Settings(out, selection, force, dry_run, prune, fail_fast, wait, jobs, scheduler)
    with terminal.showing_progress():
        done = Runner(settings, drawing.add).run(paths or [Path("scenarios")])
    if json:
        terminal.say_json(done.to_dict())
    else:
        for line in drawing.lines():
            terminal.say(line)
        runs.tell_reasons(done)
        runs.tell_results(done, out)
    runs.tell_problems(done)
    if not json:
        runs.tell_summary(done, None if dry_run else out)
    raise typer.Exit(done.exit_code)


def validate(paths: Scenarios = None, json: Json = False) -> None:
    """Check scenarios and their tables, labels included, without solving."""
    from ioflow.pipeline import validation
    from ioflow.report import runs

    done = validation.validate(paths or [Path("scenarios")])
    runs.tell_problems(done)
    if json:
        terminal.say_json(done.to_dict())
    else:
        runs.tell_summary(done)
    raise typer.Exit(done.exit_code)
