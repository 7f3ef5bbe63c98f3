"""Running scenario files, and reading their result folders."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ioflow.errors import InputError, Problem
from ioflow.notes import repeat_warnings

if TYPE_CHECKING:
    import pandas as pd

    from ioflow.results.run_log import Run

PathLike: TypeAlias = str | os.PathLike[str]


def run(
    paths: PathLike | Iterable[PathLike] = "scenarios",
    out: PathLike = "outputs",
    *,
    force: bool = False,
    dry_run: bool = False,
    prune: bool = False,
    fail_fast: bool = False,
    select: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    wait: float = 0,
    jobs: int = 1,
    scheduler: str | None = None,
) -> "Run":
    """Run scenario files or folders, as `ioflow run` does.

    One bad scenario does not stop the others, and is given as a Python warning. The result has
    `exit_code`, and `scenarios`, each with its `name`, `status`, `warnings` and `errors`.
    """
    from ioflow.config.batch import NameFilter
    from ioflow.pipeline.run import Settings, run_scenarios

    settings = Settings(
        out=Path(out),
        selection=NameFilter(_listed(select), _listed(exclude)),
        force=force,
        dry_run=dry_run,
        prune=prune,
        fail_fast=fail_fast,
        wait=wait,
        jobs=jobs,
        scheduler=scheduler,
    )
    finished = run_scenarios(_paths(paths), settings)
    repeat_warnings(finished.distinct_messages())
    return finished


def validate(paths: PathLike | Iterable[PathLike] = "scenarios") -> list[Problem]:
    """Check scenarios and their tables without solving, as `ioflow validate` does.

    Each problem has a `file`, a `line` and a `message`, and prints with its fix. The list is empty
    if all is well. Warnings are Python warnings.
    """
    from ioflow.pipeline.validate import validate_scenarios

    try:
        outcomes = validate_scenarios(_paths(paths)).scenarios
    except InputError as error:
        return list(error.problems)
    repeat_warnings(dict.fromkeys(w for outcome in outcomes for w in outcome.coded_warnings))
    return list(dict.fromkeys(problem for outcome in outcomes for problem in outcome.problems))


def _paths(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))


def _listed(patterns: str | Sequence[str]) -> Sequence[str]:
    return [patterns] if isinstance(patterns, str) else patterns


def read_results(
    folder: PathLike = "outputs",
    file: str = "results",
    *,
    by: PathLike | Mapping[Any, Any] | None = None,
) -> "pd.DataFrame":
    """One frame for every result at or below a folder. `file` may be `totals` or an analysis.

    `by` adds sectors or regions into groups. It is a file of two columns, a mapping from each
    label to its group, or a mapping from each group to a list of its labels.
    """
    import pandas as pd

    from ioflow.results.folders import find_results
    from ioflow.results.groups import grouped

    results = [result for result in find_results([Path(folder)]) if file in result.files]
    if not results:
        raise InputError(f'no result in {folder} has "{file}"', "Ask for it under `analyses`.")
    for result in results:
        result.warn_if_damaged()
    if by is not None:
        in_groups = grouped(results, Path(by) if isinstance(by, str | os.PathLike) else _groups(by))
        if not all(result.can_group(file) for result in in_groups):
            hint = "Leave out `by`, or run on a table with the step `aggregate`."
            raise InputError(f'the rows of "{file}" cannot be added into groups', hint)
        results = list(in_groups)
    return pd.concat([result.frame(file) for result in results], ignore_index=True)


def _groups(by: Mapping[Any, Any]) -> dict[str, str]:
    import pandas as pd

    if not isinstance(by, Mapping | pd.Series):
        raise InputError("`by` is neither a file nor a mapping", "Give {label: group, ...}.")
    groups: dict[str, str] = {}
    for key, value in by.items():
        is_list = pd.api.types.is_list_like(value)
        for label, group in [(label, key) for label in value] if is_list else [(key, value)]:
            if pd.isna(group) or not str(group).strip():
                raise InputError(f'"{label}" has no group', "Give it one.")
            if groups.setdefault(str(label), str(group)) != str(group):
                raise InputError(f'"{label}" is in two groups', "Keep one of them.")
    return groups


def compare(
    a: PathLike,
    b: PathLike,
    *others: PathLike,
    file: str = "results",
    rtol: float = 0,
    atol: float = 0,
) -> "pd.DataFrame":
    """Result folders or trees, row for row against the first, with `difference` and `status`."""
    from ioflow.results import comparison
    from ioflow.results.matched_rows import Tolerance

    return comparison.compare([Path(p) for p in (a, b, *others)], Tolerance(rtol, atol)).frame(file)
