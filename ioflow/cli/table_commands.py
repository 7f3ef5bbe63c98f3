"""import, fetch, inspect and export."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ioflow import progress
from ioflow.cli.options import Json, TableName
from ioflow.errors import InputError, display_path
from ioflow.notes import accepting
from ioflow.report import terminal
from ioflow.report.blocks import Block
from ioflow.words import counted, suggestion


def import_(
    files: Annotated[
        list[str], Argument(help="An agency's files, their addresses, or eurostat:COUNTRY.")
    ],
    to: Annotated[Path, Option(metavar="tables/NAME", help="The table's new folder.")],
    sheet: Annotated[list[str] | None, Option(metavar="S", help="Look only here.")] = None,
    year: Annotated[int | None, Option(metavar="YYYY", help="Take this year's table.")] = None,
    flows: Annotated[
        str | None, Option(metavar="RANGE", help="The flows, as IxI!D8:CW105.")
    ] = None,
    supply: Annotated[str | None, Option(metavar="RANGE", help="The supply table is here.")] = None,
    labels: Annotated[str | None, Option(metavar="COLUMN", help="The sectors' codes.")] = None,
    final_demand: Annotated[
        list[str] | None, Option(metavar="RANGE", help="Final demand is here. May be repeated.")
    ] = None,
    primary_inputs: Annotated[
        list[str] | None, Option(metavar="RANGE", help="Primary inputs are here. May be repeated.")
    ] = None,
    output: Annotated[str | None, Option(metavar="RANGE", help="Output's row or column.")] = None,
    pick: Annotated[int | None, Option(metavar="N", min=1, help="Take the Nth table.")] = None,
    select: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Eurostat: country, year, unit, flow.")
    ] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding.")] = None,
) -> None:
    """Find the table in an agency's file, and write a table.yaml for you to review."""
    from ioflow.analyses.inspection import inspection
    from ioflow.downloading.by_address import import_sources
    from ioflow.importing.request import Request
    from ioflow.report import table_summary

    request = Request(
        files=list(map(Path, files)),
        sheets=sheet or [],
        year=year,
        flows=flows,
        supply=supply,
        labels=labels,
        final_demand=final_demand or [],
        primary_inputs=primary_inputs or [],
        output=output,
        pick=pick,
        select=dict(pair.partition("=")[::2] for pair in select or ()),
        decimal=decimal,
        encoding=encoding,
    )
    with terminal.showing_progress():
        imported = import_sources(files, request, to)
        facts = inspection(imported.table)
    blocks = [
        Block("Found", notes=imported.notes),
        table_summary.summary(display_path(to), facts),
        table_summary.roles(facts),
        table_summary.checks(facts),
        table_summary.plausibility(facts),
    ]
    terminal.show(blocks)
    terminal.say(
        f"Now open {display_path(to / 'review.html')}, and correct "
        f"{display_path(to / 'table.yaml')}."
    )


def fetch(
    tables: Annotated[list[str] | None, Argument(help="Tables. Default: the project's.")] = None,
) -> None:
    """Download the files that the tables' manifests list and their folders lack."""
    from ioflow.downloading.fetch import fetch_missing

    fetched = []
    try:
        with terminal.showing_progress():
            for file in fetch_missing(tables or []):
                fetched.append(display_path(file))
    finally:
        if fetched:
            terminal.say(f"Fetched {counted(len(fetched), 'file')}: {', '.join(fetched)}")
    if not fetched:
        terminal.say("No file that a manifest lists under `downloads` is missing.")


def inspect(
    table: TableName,
    find: Annotated[
        str | None,
        Option(
            metavar="TEXT", help="List the labels with this, or the sector of a NACE or NAICS code."
        ),
    ] = None,
    concordance: Annotated[
        str | None, Option(metavar="NAME", help="List what a satellite's codes became.")
    ] = None,
    json: Json = False,
) -> None:
    """A table's labels, units, totals and balance, and whether its economy is productive."""
    from ioflow.analyses.inspection import inspection
    from ioflow.config.table_files import find_table
    from ioflow.readers.build import build_with_parents
    from ioflow.readers.concordance_lines import concordance_lines
    from ioflow.report import table_summary
    from ioflow.sidefiles.classified import sectors_with_code

    if find is not None and concordance is not None:
        raise InputError("--find does not go with --concordance", "Give one at a time.")
    files = find_table(table)
    with accepting(files.accepted) as warned, terminal.showing_progress():
        progress.report(f"Reading {files.name}")
        loaded = build_with_parents(files)
        progress.report("Checking it")
        facts = inspection(loaded)
    facts.update(name=files.name, title=files.manifest.title)
    found = None
    if find is not None:
        coded = [
            code
            for axis in (loaded.sectors, loaded.products)
            for code in sectors_with_code(axis, find)
        ]
        found = table_summary.find_labels(facts, find, coded)
    if concordance is not None:
        facts["concordance"] = list(map(asdict, concordance_lines(files, loaded, concordance)))
    if json:
        terminal.say_json(
            facts | {"found": found, "warnings": warned.texts, "warning_codes": warned.codes}
        )
    elif concordance is not None:
        terminal.show([table_summary.concordance(concordance, facts["concordance"])])
    elif find is None:
        title = ": ".join(filter(None, (files.name, files.manifest.title)))
        verdicts = [table_summary.checks(facts), table_summary.plausibility(facts)]
        terminal.show(
            [
                table_summary.summary(title, facts),
                table_summary.roles(facts),
                *table_summary.sectors(facts),
                *verdicts,
            ]
        )
    else:
        rows = [
            [x["key"], x["code"], "" if x["name"] == x["code"] else x["name"]] for x in found or ()
        ]
        notes = [] if rows else [f"None. {suggestion(find, (s['name'] for s in facts['sectors']))}"]
        terminal.show([Block(f'Labels with "{find}"', ["Key", "Label", "Name"], rows, notes)])


def export(
    table: TableName,
    to: Annotated[Path, Option(metavar="PATH", help="A .csv or .xlsx file, or a pymrio folder.")],
) -> None:
    """Write a table, after its steps, as CSV, xlsx or a pymrio folder."""
    from ioflow.config.table_files import find_table
    from ioflow.exporting.exporter import export_table
    from ioflow.readers.build import build_with_parents

    files = find_table(table)
    if any(to.resolve() in (path.resolve(), path.resolve().parent) for path in files.files):
        raise InputError(f"the table is read from {display_path(to)}", "Export it somewhere else.")
    with accepting(files.accepted, files.name):
        loaded = build_with_parents(files)
    for path in export_table(loaded, files, to):
        terminal.say(f"Wrote {display_path(path)}")
