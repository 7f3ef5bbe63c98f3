"""What `run` and `validate` print."""

from collections import Counter
from itertools import islice
from pathlib import Path

from ioflow.config.scenario_set import default_name
from ioflow.errors import Problem, display_path
from ioflow.notes import CodedWarning
from ioflow.report.printed_warnings import PrintedBefore, print_warnings
from ioflow.report.terminal import complain, say, show
from ioflow.results.folders import WORK, open_result
from ioflow.results.run_log import Run
from ioflow.words import counted, listed

_MOST_TABLES, _MOST_LINES, _MOST_MESSAGES = 5, 30, 200


def print_problems(run: Run, out: Path, remember: bool = False) -> None:
    """Print each distinct warning and error once, however many scenarios share it.

    With `remember`, later commands on this output folder only count the tables' warnings.
    """
    printed, repeated = PrintedBefore(out / WORK), []
    scenarios_with: dict[CodedWarning, list[str]] = {}
    new: dict[tuple[str, str], CodedWarning] = {}
    for outcome in run.scenarios:
        for warning in (w for w in outcome.coded_warnings if not w.is_accepted):
            if warning.table and warning in printed:
                repeated.append(warning)
            else:
                scenarios_with.setdefault(warning, []).append(outcome.name)
                new[warning.table, warning.text] = warning
    for warning, names in islice(scenarios_with.items(), _MOST_MESSAGES):
        complain(f"warning: {_first_of(names)}: {warning}")
    _print_rest(len(scenarios_with), "warnings")
    print_warnings(repeated)
    if remember and len(scenarios_with) <= _MOST_MESSAGES:
        printed.add(new.values())
    _print_errors(run)
    if run.stale:
        text = f"no scenario makes {listed(run.stale)} any more: --prune removes that"
        print_warnings([CodedWarning("no-scenario", text)])


def _print_errors(run: Run) -> None:
    scenarios_with: dict[Problem, list[str]] = {}
    for outcome in run.scenarios:
        for problem in outcome.problems:
            scenarios_with.setdefault(problem, []).append(outcome.name)
    for problem, names in islice(scenarios_with.items(), _MOST_MESSAGES):
        file = problem.place and problem.place.file
        is_named_by_file = isinstance(file, Path) and names == [default_name(file)]
        complain(f"{problem}\n" if is_named_by_file else f"{problem}\n(in {_first_of(names)})\n")
    _print_rest(len(scenarios_with), "errors")


def _first_of(names: list[str]) -> str:
    return f"{names[0]} and {len(names) - 1:,} more" if len(names) > 1 else names[0]


def _print_rest(count: int, kind: str) -> None:
    if count > _MOST_MESSAGES:
        complain(f"... and {count - _MOST_MESSAGES:,} more {kind}: see --json")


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
