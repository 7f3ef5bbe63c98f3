"""What a computation has to say besides its result: warnings, and how it solved."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass
class Notes:
    warnings: list[str] = field(default_factory=list)
    codes: dict[str, str] = field(default_factory=dict)  # of each warning
    residuals: dict[str, float] = field(default_factory=dict)  # the worst, for each method

    def solved(self, method: str, residual: float) -> None:
        self.residuals[method] = max(residual, self.residuals.get(method, 0.0))

    def absorb(self, other: "Notes") -> None:
        self.warnings.extend(text for text in other.warnings if text not in self.warnings)
        self.codes |= other.codes
        for method, residual in other.residuals.items():
            self.solved(method, residual)


_current: ContextVar[Notes | None] = ContextVar("notes", default=None)


@contextmanager
def collect_notes() -> Iterator[Notes]:
    notes = Notes()
    token = _current.set(notes)
    try:
        yield notes
    finally:
        _current.reset(token)


def warn(code: str, text: str) -> None:
    """Note a warning, with the code of its kind. It is kept in provenance: no absolute paths."""
    notes = _current.get()
    if notes is None:
        warnings.warn(text, stacklevel=2)
    elif text not in notes.warnings:
        notes.warnings.append(text)
        notes.codes[text] = code


def note_solve(method: str, residual: float) -> None:
    if notes := _current.get():
        notes.solved(method, residual)


def repeat_notes(notes: Notes) -> None:
    """Say again what shared work said, for each result that rests on it."""
    for text in notes.warnings:
        warn(notes.codes.get(text, ""), text)
    for method, residual in notes.residuals.items():
        note_solve(method, residual)
