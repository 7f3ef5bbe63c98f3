"""What a run did, and the record of it that stays in the output folder."""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ioflow.errors import InputError, IoflowError, Problem
from ioflow.notes import CodedWarning
from ioflow.results.provenance import FORMAT_VERSION, json_bytes, now
from ioflow.version import __version__

_RECORDS_KEPT = 200
_JSON_KEYS = ("name", "status", "reason", "seconds", "warnings", "warning_codes", "errors")


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one scenario: computed, unchanged, invalid, failed, valid or would_run."""

    name: str
    status: str
    reason: str = ""
    seconds: float = 0.0
    coded_warnings: tuple[CodedWarning, ...] = ()
    problems: tuple[Problem, ...] = ()  # each with its file and line

    @classmethod
    def of(
        cls, name: str, error: IoflowError, warnings: tuple[CodedWarning, ...] = ()
    ) -> "Outcome":
        status = "invalid" if isinstance(error, InputError) else "failed"
        return cls(name, status, coded_warnings=warnings, problems=error.problems)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning.text for warning in self.coded_warnings)

    @property
    def warning_codes(self) -> tuple[str | None, ...]:
        return tuple(warning.code for warning in self.coded_warnings)

    @property
    def errors(self) -> tuple[str, ...]:
        """The problems as they are printed."""
        return tuple(map(str, self.problems))


@dataclass
class Run:
    scenarios: list[Outcome] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)  # results whose scenario is gone
    pruned: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # after a failure, with fail_fast
    drawing: list[str] = field(default_factory=list, repr=False)  # of the graph, in a dry run

    @property
    def exit_code(self) -> int:
        statuses = {outcome.status for outcome in self.scenarios}
        return 2 if "invalid" in statuses else int("failed" in statuses)

    def distinct_messages(self) -> list[CodedWarning]:
        """Each error and unaccepted warning once, named for the first scenario that had it."""
        messages: dict[str, CodedWarning] = {}
        for outcome in self.scenarios:
            for text in outcome.errors:
                named = f"{outcome.name} is {outcome.status}: {text}"
                messages.setdefault(text, CodedWarning(f"scenario-{outcome.status}", named))
            for warning in (w for w in outcome.coded_warnings if not w.is_accepted):
                named = f"{outcome.name}: {warning.text}"
                messages.setdefault(warning.text, CodedWarning(warning.code, named))
        return list(messages.values())

    def to_dict(self) -> dict[str, Any]:
        return {
            "exit_code": self.exit_code,
            "counts": dict(Counter(outcome.status for outcome in self.scenarios)),
            "scenarios": [{key: getattr(o, key) for key in _JSON_KEYS} for o in self.scenarios],
            "stale": self.stale,
            "pruned": self.pruned,
            "skipped": self.skipped,
        }


class RunLog:
    """A run's record on disk. It is written at the start too, so that a killed run shows."""

    def __init__(self, work: Path) -> None:
        self._work, self._started = work, now()
        self._path = work / "runs" / f"{datetime.now(UTC):%Y%m%dT%H%M%S%fZ}-{os.getpid()}.json"

    def write(self, run: Run, state: str, error: BaseException | None = None) -> None:
        record = {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "state": state,
            "started": self._started,
            "finished": None if state == "running" else now(),
            "error": error and (str(error) or type(error).__name__),
            **run.to_dict(),
        }
        if state != "finished":
            codes = {"running": None, "interrupted": 130}
            fallback = 1 if isinstance(error, OSError | MemoryError) else 70
            record["exit_code"] = codes.get(state, getattr(error, "exit_code", fallback))
        data = json_bytes(record)
        with suppress(OSError):  # a full disk must not hide what else went wrong
            self._path.parent.mkdir(parents=True, exist_ok=True)
            latest = [] if state == "busy" else [self._work / "last-run.json"]
            for path in (self._path, *latest):
                draft = self._path.with_suffix(".part")
                draft.write_bytes(data)
                draft.replace(path)
            for old in sorted(self._path.parent.iterdir())[:-_RECORDS_KEPT]:
                old.unlink()
