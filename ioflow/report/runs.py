"""What `run` and `validate` print."""

from collections import Counter
from itertools import islice
from pathlib import Path

from ioflow.errors import display_path
from ioflow.report.terminal import complain, say, show
from ioflow.results.folders import open_result
from ioflow.results.run_log import Run
from ioflow.words import counted, listed

_MOST_TABLES, _MOST_LINES, _MOST_MESSAGES = 5, 30, 200


def print_problems(run: Run) -> None:
    """Print each distinct warning and error once, however many scenarios share it."""
    for kind in ("warnings", "errors"):
        scenarios_with: dict[str, list[str]] = {}
        for outcome in run.scenarios:
            for text in getattr(outcome, kind):
                scenarios_with.setdefault(text, []).append(outcome.name)
        for text, names in list(scenarios_with.items())[:_MOST_MESSAGES]:
            who = f"{names[0]} and {len(names) - 1:,} more" if len(names) > 1 else names[0]
            if kind == "warnings":
                complain(f"warning: {who}: {text}")
            elif len(names) > 1 or names[0] not in text:
                complain(f"{text}\n(in {who})\n")
            else:
                complain(f"{text}\n")
        if len(scenarios_with) > _MOST_MESSAGES:
            complain(f"... and {len(scenarios_with) - _MOST_MESSAGES:,} more {kind}: see --json")
    if run.stale:
        complain(f"warning: no scenario makes {listed(run.stale)} any more: --prune removes that")


def print_reasons(run: Run) -> None:
    pending = [outcome for outcome in run.scenarios if outcome.status == "would_run"]
    for outcome in pending[:_MOST_LINES]:
        say(f"{outcome.name} would run: {outcome.reason}")
    if len(pending) > _MOST_LINES:
        say(f"... and {len(pending) - _MOST_LINES:,} more: see --json")


def print_results(run: Run, out: Path) -> None:
    computed = [outcome.name for outcome in run.scenarios if outcome.status == "computed"]
    if 0 < len(computed) <= _MOST_TABLES:
        from ioflow.report.answer import answer
        from ioflow.report.impact import opening

        results = [open_result(out / name) for name in computed]
        show(opening(result, islice(answer(result), 1)) for result in results)


def print_summary(run: Run, out: Path | None = None) -> None:
    counts = Counter(sorted(outcome.status.replace("_", " ") for outcome in run.scenarios))
    counts.update({"skipped": len(run.skipped)})
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    total = counted(counts.total(), "scenario")
    say(f"{total}: {tally}." if tally else f"{total}.")
    if run.pruned:
        say(f"Removed {listed(run.pruned)}.")
    written = [o.name for o in run.scenarios if o.status in ("computed", "unchanged")]
    if out and written:
        where = display_path(out / written[0] if len(written) == 1 else out)
        say(f"To see more: ioflow show {f'{where!r}' if ' ' in where else where}")
