"""provenance.json: what a result was made from, and how."""

import json
import os
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from pydantic_core import to_json

from ioflow.errors import InputError, Place
from ioflow.version import __version__

FORMAT_VERSION = 2
PROVENANCE = "provenance.json"
MARKER = "ioflow.key"  # in each Parquet file's metadata

Record: TypeAlias = dict[str, Any]
_SHAPE = {"name": str, "key": str, "scenario": dict, "table": dict, "parameters": dict}
_SHAPE |= {"inputs": list, "outputs": list, "warnings": list, "versions": dict, "accounts": dict}
_SHAPE |= {"project": str, "scenario_file": str, "solver": dict}


def read(folder: Path) -> Record | None:
    """None if there is none, or it is damaged or someone else's."""
    try:
        record: Record = json.loads((folder / PROVENANCE).read_bytes())
        version, ours = record["format_version"], "ioflow" in record["versions"]
        if ours and version > FORMAT_VERSION:
            raise InputError(
                f"these results are in format {version}, and this ioflow knows {FORMAT_VERSION}",
                "Upgrade ioflow.",
                Place(folder),
            )
        files = [*record["inputs"], *record["outputs"]]
        whole = all(isinstance(record[key], kind) for key, kind in _SHAPE.items())
        whole = whole and {"unit", "wages", "splits"} <= set(record["accounts"])
        named = all(isinstance(f["path"], str) and isinstance(f["sha256"], str) for f in files)
        # Outputs are deleted by this list, so it must never reach out of the folder.
        inside = all(Path(f["path"]).name == f["path"] != ".." for f in record["outputs"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None
    return record if ours and whole and named and inside else None


def as_bytes(record: Record) -> bytes:
    return to_json(record, indent=2, inf_nan_mode="null") + b"\n"


def relative(path: Path, start: Path) -> str:
    try:
        return os.path.relpath(path, start).replace(os.sep, "/")
    except ValueError:  # on another drive
        return path.as_posix()


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@cache
def versions() -> dict[str, str]:
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("numpy", "scipy", "pyarrow")}
    return {"ioflow": __version__, "python": platform.python_version(), **libraries}


def git_commit(project: Path) -> str | None:
    if any((folder / ".git").exists() for folder in (project, *project.parents)):
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "rev-parse", "--verify", "--quiet", "HEAD"]
            process = subprocess.run(
                command, cwd=project, capture_output=True, text=True, timeout=10
            )
            return process.stdout.strip() or None
    return None
