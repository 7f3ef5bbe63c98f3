"""Comparing result folders, or whole trees of them, with the first one given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from ioflow.errors import InputError, display_path
from ioflow.results.causes import causes_of_difference
from ioflow.results.differences import findings
from ioflow.results.folders import ResultFolder, locate_results, open_result
from ioflow.results.large_comparison import LargeComparison, compare_large_files
from ioflow.results.later_files import is_later_file
from ioflow.results.matched_rows import MatchedRows, Tolerance


@dataclass(frozen=True, eq=False)
class ResultPair:
    """Two results of one scenario, and what differs between them."""

    a: ResultFolder
    b: ResultFolder
    tolerance: Tolerance
    _large_comparisons: dict[str, LargeComparison] = field(default_factory=dict)
    _findings: dict[str, list[str]] = field(default_factory=dict)

    def rows(self, file: str = "results") -> pd.DataFrame:
        """Both results' rows side by side. Of very large files, only the items in the findings."""
        return self._matched(file).frame()

    def _matched(self, file: str) -> MatchedRows:
        lines = self._large_comparison(file).lines
        return MatchedRows(self.a.table(file, lines), self.b.table(file, lines), self.tolerance)

    def _large_comparison(self, file: str) -> LargeComparison:
        if file not in self._large_comparisons:
            self._large_comparisons[file] = compare_large_files(
                self.a.stored(file), self.b.stored(file), self.tolerance
            )
        return self._large_comparisons[file]

    @cached_property
    def causes(self) -> list[str]:
        a, b = self.a.provenance, self.b.provenance
        causes = causes_of_difference(a, b, b.versions)
        if a.year_of_money and b.year_of_money and a.year_of_money != b.year_of_money:
            causes.insert(0, f"the price years differ: {a.year_of_money} and {b.year_of_money}")
        return causes

    @property
    def findings(self) -> list[str]:
        """What differs in the figures. Empty if nothing does."""
        return [f"{file}: {text}" for file in self._files for text in self._findings_in(file)]

    @property
    def differs(self) -> bool:
        """Whether any figure differs. The totals are tried first, as they mostly settle it."""
        return any(map(self._findings_in, sorted(self._files, key=lambda file: file != "totals")))

    @property
    def later_files(self) -> list[str]:
        """Those that one result has, and the other's version of ioflow did not write."""
        return [
            file
            for old, new in ((self.a, self.b), (self.b, self.a))
            for file in new.files
            if file not in old.files
            and is_later_file(file, *(side.provenance.versions["ioflow"] for side in (old, new)))
        ]

    @property
    def _files(self) -> list[str]:
        every = dict.fromkeys([*self.a.files, *self.b.files])
        return [file for file in every if file not in self.later_files]

    def _findings_in(self, file: str) -> list[str]:
        if file not in self._findings:
            names = display_path(self.a.path), display_path(self.b.path)
            if file not in self.b.files:
                found = [f"only in {names[0]}"]
            elif file not in self.a.files:
                found = [f"only in {names[1]}"]
            elif self._identical(file):
                found = []
            else:
                found = findings(self._matched(file), names, self._large_comparison(file).unlisted)
            self._findings[file] = found
        return self._findings[file]

    def _identical(self, file: str) -> bool:
        first, second = (side.hashes[f"{file}.parquet"] for side in (self.a, self.b))
        return first is not None and first == second


@dataclass(frozen=True, eq=False)
class ScenarioMatch:
    """One scenario, on each side that has it."""

    name: str
    results: list[ResultFolder | None]
    tolerance: Tolerance

    @cached_property
    def pairs(self) -> list[ResultPair]:
        first, *rest = filter(None, self.results)
        return [ResultPair(first, other, self.tolerance) for other in rest]

    @property
    def complete(self) -> bool:
        return None not in self.results

    @property
    def differs(self) -> bool:
        return not self.complete or any(pair.differs for pair in self.pairs)


@dataclass(frozen=True, eq=False)
class Comparison:
    sides: list[str]
    matches: list[ScenarioMatch]

    @property
    def differs(self) -> bool:
        return any(match.differs for match in self.matches)

    def frame(self, file: str = "results") -> pd.DataFrame:
        """Every row of every scenario, those on one side only too."""
        frames = list(self._frames(file))
        if not frames:
            raise InputError(f'no result has the file "{file}"', "Try results or totals.")
        return pd.concat(frames, ignore_index=True)

    def _frames(self, file: str) -> Iterator[pd.DataFrame]:
        for match in self.matches:
            first, *rest = (r.table(file) if r and file in r.files else None for r in match.results)
            for side, other in zip(self.sides[1:], rest, strict=True):
                if (some := other if first is None else first) is not None:
                    a, b = (some[:0] if table is None else table for table in (first, other))
                    rows = MatchedRows(a, b, match.tolerance).frame()
                    labels = {"scenario": match.name, "a": self.sides[0], "b": side}
                    yield rows.assign(**labels)[[*labels, *rows]]


def compare(paths: Sequence[Path], tolerance: Tolerance) -> Comparison:
    if len(paths) < 2:
        raise InputError(
            "a comparison needs two results or more",
            "Name another folder. To see the points of one sweep side by side, use `ioflow show`.",
        )
    trees, roots = [], []
    for root, folders in map(locate_results, paths):
        trees.append({f.relative_to(root).as_posix(): open_result(f) for f in folders})
        roots.append(display_path(root))
    if any(set(tree) == {"."} for tree in trees) and any(set(tree) != {"."} for tree in trees):
        raise InputError(
            "one side is a single result, and another a whole tree",
            "Name result folders on every side, or trees on every side.",
        )
    for result in (result for tree in trees for result in tree.values()):
        result.warn_if_damaged()
    matches = []
    for name in dict.fromkeys(name for tree in trees for name in tree):
        results = [tree.get(name) for tree in trees]
        title = " vs ".join(dict.fromkeys(r.name for r in results if r)) if name == "." else name
        matches.append(ScenarioMatch(title, results, tolerance))
    return Comparison(roots, matches)
