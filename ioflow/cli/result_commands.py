"""show, compare, report, calculator and verify."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ioflow.cli.options import By, Json, Results
from ioflow.errors import display_path
from ioflow.notes import repeat_warnings, warn
from ioflow.report import terminal
from ioflow.words import counted

DIFFERENT = 3


def show(results: Results, by: By = None, json: Json = False) -> None:
    """The headline figures and the most affected sectors."""
    from concurrent.futures import ThreadPoolExecutor

    from ioflow.results.folders import find_results, outdated_warnings

    found = find_results(results)
    with ThreadPoolExecutor(2) as pool:  # large files take as long to hash as pandas does to load
        stale = pool.submit(outdated_warnings, found)
        pool.submit(list, (result.hashes for result in found))
        from ioflow.report import show
    for result in found:
        result.warn_if_damaged()
        repeat_warnings(result.provenance.coded_warnings)
    repeat_warnings(stale.result())
    if by:
        from ioflow.results.groups import grouped_for_display

        found = grouped_for_display(found, by)
        if len(found) > 1:
            warn(
                "groups-not-shown",
                "several results are shown by their totals alone: name one to see its groups",
            )
    if json:
        terminal.say_json({"scenarios": [show.as_json(r, len(found) == 1) for r in found]})
    else:
        terminal.show(show.shown_blocks(found))


def compare(
    results: Results,
    check: Annotated[bool, Option("--check", help="Exit with 3 if anything differs.")] = False,
    rtol: Annotated[float, Option(help="A difference to allow, as a share of the figure.")] = 0,
    atol: Annotated[float, Option(help="A difference to allow, in the figure's unit.")] = 0,
    to: Annotated[
        Path | None, Option(metavar="FILE", help=".parquet, .csv, .html or .xlsx")
    ] = None,
    json: Json = False,
) -> None:
    """What differs between result folders or whole trees, and which inputs explain it."""
    from ioflow.report import comparison_blocks, report_files
    from ioflow.results import comparison
    from ioflow.results.matched_rows import Tolerance

    found = comparison.compare(results, Tolerance(rtol, atol))
    if to:
        report_files.save_comparison(found, to)
        terminal.complain(f"Wrote {display_path(to)}")
    if json:
        terminal.say_json(comparison_blocks.as_json(found))
    else:
        terminal.show(comparison_blocks.comparison_blocks(found))
    raise typer.Exit(DIFFERENT if check and found.differs else 0)


def report(
    results: Results,
    to: Annotated[Path, Option(metavar="FILE", help="An .html, .docx or .xlsx file.")],
    by: By = None,
    template: Annotated[
        Path | None, Option(metavar="FILE", help="A Word file whose styles and page to use.")
    ] = None,
    title: Annotated[str, Option(help="A title, above the scenario's question.")] = "",
    author: Annotated[str, Option(help="Who it is by.")] = "",
    note: Annotated[
        Path | None, Option(metavar="FILE", help="Plain text, to stand under the answer.")
    ] = None,
) -> None:
    """An offline page, a Word document or a workbook, for one scenario or many."""
    from ioflow.report import report_files

    report_files.save_report(
        results, to, by, title=title, author=author, note=note, template=template
    )
    terminal.say(f"Wrote {display_path(to)}")


def calculator(
    scenario: Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file.")],
    to: Annotated[Path, Option(metavar="FILE", help="An .xlsx file.")],
) -> None:
    """A workbook with live formulas for a scenario's model, which needs no ioflow."""
    from ioflow.calculator.workbook import save_calculator

    with terminal.showing_progress():
        save_calculator(scenario, to)
    terminal.say(f"Wrote {display_path(to)}")


def verify(results: Results, json: Json = False) -> None:
    """Check the hashes of inputs and outputs, then compute again and compare."""
    from ioflow.pipeline.verify import verify_results

    found = verify_results(results)
    bad = {folder: verdict for folder, verdict in found.items() if verdict.differences}
    partly = {f: verdict for f, verdict in found.items() if verdict.unchecked and f not in bad}
    if json:
        lines = [
            {"path": path, "verified": path not in bad, **vars(verdict)}
            for path, verdict in found.items()
        ]
        terminal.say_json({"verified": not bad, "results": lines})
    else:
        for folder, verdict in bad.items():
            terminal.say("\n  ".join([f"{folder} differs:", *verdict.differences]))
        for folder, verdict in partly.items():
            terminal.say(f"{folder}: its files are as they were saved, but {verdict.unchecked}.")
        counts = [f"{len(found) - len(bad) - len(partly):,} verified", f"{len(bad):,} not"]
        if partly:
            counts.insert(1, f"{len(partly):,} checked by hashes alone")
        terminal.say(f"{counted(len(found), 'result')}: {', '.join(counts)}.")
    raise typer.Exit(DIFFERENT if bad else 0)
