"""run and validate."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ioflow.cli.options import Json, Scenarios
from ioflow.errors import InputError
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
    watch: Annotated[bool, Option("--watch", help="Run again whenever a file is saved.")] = False,
    json: Json = False,
) -> None:
    """Run the scenarios that have changed, and write their results."""
    from ioflow.config.batch import NameFilter
    from ioflow.pipeline.run import Settings, run_scenarios
    from ioflow.report import runs

    settings = Settings(
        out=out,
        selection=NameFilter(select or (), exclude or ()),
        force=force,
        dry_run=dry_run,
        prune=prune,
        fail_fast=fail_fast,
        wait=wait,
        jobs=jobs,
        scheduler=scheduler,
    )
    paths = paths or [Path("scenarios")]
    if watch:
        from ioflow.cli.watching import WatchCommand

        if dry_run or json:
            hint = "Leave one out. For a program, each run is in outputs/.ioflow/last-run.json."
            raise InputError("--watch does not go with --dry-run or --json", hint)
        return WatchCommand(paths, settings).until_stopped()
    with terminal.showing_progress():
        finished = run_scenarios(paths, settings)
    if json:
        terminal.say_json(finished.to_dict())
    else:
        for line in finished.drawing:
            terminal.say(line)
        runs.print_reasons(finished)
        runs.print_results(finished, out)
    runs.print_problems(finished, out, remember=not dry_run)
    if not json:
        runs.print_summary(finished, None if dry_run else out)
    raise typer.Exit(finished.exit_code)


def validate(paths: Scenarios = None, json: Json = False) -> None:
    """Check scenarios and their tables, labels included, without solving."""
    from ioflow.pipeline.validate import validate_scenarios
    from ioflow.report import runs

    finished = validate_scenarios(paths or [Path("scenarios")])
    runs.print_problems(finished, Path("outputs"))
    if json:
        terminal.say_json(finished.to_dict())
    else:
        runs.print_summary(finished)
    raise typer.Exit(finished.exit_code)
