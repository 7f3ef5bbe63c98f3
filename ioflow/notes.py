"""What a computation has to say besides its result: warnings, and how it solved."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace


@dataclass(frozen=True, slots=True)
class CodedWarning:
    """A warning, with the code of its kind. Results that were written before codes have none."""

    code: str | None = field(compare=False)  # the same text is the same warning
    text: str
    table: str = field(default="", compare=False)  # the table that it belongs to, if any
    is_accepted: bool = False  # it is kept like any other, but not printed

    def __str__(self) -> str:
        return f"[{self.code}] {self.text}" if self.code else self.text

    def under(self, accepted: Collection[str], table: str = "") -> "CodedWarning":
        """The warning where these codes are accepted, and as one of `table` if that is given."""
        return replace(self, table=table, is_accepted=self.code in accepted)


@dataclass
class Notes:
    warnings: list[CodedWarning] = field(default_factory=list)
    residuals: dict[str, float] = field(default_factory=dict)  # the worst, for each method

    @property
    def texts(self) -> list[str]:
        return [warning.text for warning in self.warnings]

    @property
    def codes(self) -> list[str | None]:
        return [warning.code for warning in self.warnings]

    def add(self, warning: CodedWarning) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def solved(self, method: str, residual: float) -> None:
        self.residuals[method] = max(residual, self.residuals.get(method, 0.0))

    def absorb(self, other: "Notes") -> None:
        self.warnings.extend(new for new in other.warnings if new not in self.warnings)
        for method, residual in other.residuals.items():
            self.solved(method, residual)


@dataclass
class _NotesByKind(Notes):
    """For very many warnings, among which a list would be slow to search."""

    kinds: dict[str | None, dict[CodedWarning, None]] = field(default_factory=dict)

    def add(self, warning: CodedWarning) -> None:
        if warning not in (kind := self.kinds.setdefault(warning.code, {})):
            kind[warning] = None
            self.warnings.append(warning)


_MOST_OF_A_KIND = 10
_current: ContextVar[Notes | None] = ContextVar("notes", default=None)


@contextmanager
def collect_notes(notes: Notes | None = None) -> Iterator[Notes]:
    notes = notes or Notes()
    token = _current.set(notes)
    try:
        yield notes
    finally:
        _current.reset(token)


@contextmanager
def accepting(codes: Collection[str], table: str = "") -> Iterator[Notes]:
    """Pass on the warnings that are made inside, as accepted if they have one of these codes."""
    try:
        with collect_notes() as notes:
            yield notes
    finally:
        repeat_warnings(warning.under(codes, table) for warning in notes.warnings)


@contextmanager
def few_of_each_kind() -> Iterator[None]:
    """Pass on the warnings made inside. Of many with one code, the first stands for all."""
    notes = _NotesByKind()
    try:
        with collect_notes(notes):
            yield
    finally:
        for warning in notes.warnings:
            if (count := len(kind := notes.kinds[warning.code])) <= _MOST_OF_A_KIND:
                _note(warning)
            elif warning is next(iter(kind)):
                _note(replace(warning, text=f"{warning.text} (and {count - 1:,} more like this)"))
        repeat_notes(Notes(residuals=notes.residuals))


def warn(code: str, text: str) -> None:
    """Note a warning, with the code of its kind. It is kept in provenance: no absolute paths.

    The text says what happened, and then what to do. `config/warning_codes.txt` lists the codes.
    """
    _note(CodedWarning(code, text))


def repeat_warnings(earlier: Iterable[CodedWarning]) -> None:
    """Note warnings that were made elsewhere, each with the code that it has."""
    for warning in earlier:
        _note(warning)


def _note(warning: CodedWarning) -> None:
    notes = _current.get()
    if notes is None:
        if not warning.is_accepted:
            warnings.warn(str(warning), stacklevel=3)
    else:
        notes.add(warning)


def note_solve(method: str, residual: float) -> None:
    if notes := _current.get():
        notes.solved(method, residual)


def repeat_notes(notes: Notes) -> None:
    """Note again what shared work noted, for each result that rests on it."""
    repeat_warnings(notes.warnings)
    for method, residual in notes.residuals.items():
        note_solve(method, residual)
