"""What `show` prints."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from ioflow.report.analyses import analysis_blocks
from ioflow.report.blocks import Block
from ioflow.report.details import breakdowns
from ioflow.report.headline import impact, side_by_side
from ioflow.results.folders import Result

_MOST_SCENARIOS = 60


def shown_blocks(results: Sequence[Result]) -> Iterator[Block]:
    if len(results) > 1:
        yield side_by_side(results, _MOST_SCENARIOS)
    else:
        yield impact(results[0])
        yield from breakdowns(results[0])
        yield from analysis_blocks(results[0])


def as_json(result: Result, detailed: bool) -> dict[str, Any]:
    found: dict[str, Any] = {"name": result.name, "totals": result.rows("totals")}
    found |= {key: result.record.get(key) for key in ("parameters", "spending", "warnings")}
    blocks = map(asdict, shown_blocks([result]) if detailed else ())
    return found | {"tables": [{k: v for k, v in b.items() if k != "alike"} for b in blocks]}
