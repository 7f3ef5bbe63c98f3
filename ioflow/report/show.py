"""What `show` prints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ioflow.report.additionality import gross_to_net_table
from ioflow.report.analyses import analysis_blocks
from ioflow.report.answer import answer
from ioflow.report.blocks import Block, and_more
from ioflow.report.cases import are_cases, assumptions_table, central_case
from ioflow.report.impact import opening
from ioflow.report.money import dated_blocks
from ioflow.report.parts_and_years import parts_and_years
from ioflow.report.sector_tables import sector_tables
from ioflow.report.side_by_side import SideBySide
from ioflow.report.taxes import tax_table
from ioflow.report.who_pays import who_pays
from ioflow.results.folders import ResultFolder

_MOST_SCENARIOS = 60
_FROM_PROVENANCE = ("parameters", "price_year", "spending", "amounts", "warnings", "warning_codes")


def shown_blocks(results: Sequence[ResultFolder]) -> Iterator[Block]:
    return dated_blocks(_blocks(results), results[:_MOST_SCENARIOS])


def _blocks(results: Sequence[ResultFolder]) -> Iterator[Block]:
    if len(results) > 1:
        together = SideBySide(results[:_MOST_SCENARIOS])
        if more := and_more(_MOST_SCENARIOS, len(results), "scenarios"):
            yield replace(together.table(), notes=more)
        else:
            yield replace(together.table(), intro=together.answer())
        if are_cases(results):
            yield assumptions_table(results)
            yield from shown_blocks([central_case(results)])
    else:
        (only,) = results
        yield opening(only, answer(only))
        if only.provenance.shocks:
            yield from gross_to_net_table(only)
            yield from who_pays(only)
            yield from tax_table(only)
            yield from parts_and_years(only)
            yield from sector_tables(only)
        yield from analysis_blocks(only)


def as_json(result: ResultFolder, detailed: bool) -> dict[str, Any]:
    found: dict[str, Any] = {"name": result.name, "totals": result.rows("totals")}
    record = result.provenance.as_json()
    found |= {key: record.get(key) for key in _FROM_PROVENANCE}
    blocks = list(shown_blocks([result])) if detailed else []
    if blocks:
        found["answer"] = blocks[0].intro
    shown = ("title", "header", "rows", "notes")
    return found | {"tables": [{key: getattr(block, key) for key in shown} for block in blocks]}
