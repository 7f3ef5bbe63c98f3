"""How a run was asked to go."""

from dataclasses import dataclass, field
from pathlib import Path

from ioflow.config.batch import NameFilter
from ioflow.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    out: Path = Path("outputs")
    selection: NameFilter = field(default_factory=NameFilter)
    force: bool = False
    dry_run: bool = False
    prune: bool = False
    fail_fast: bool = False
    wait: float = 0.0
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1 or not self.wait >= 0:
            raise InputError("--jobs is at least 1, and --wait at least 0", "Correct it.")
        if self.jobs > 1 and self.scheduler:
            raise InputError("--jobs is for this machine, and --scheduler for others", "Give one.")
