"""ioflow's warnings as Python's."""

import warnings
from collections.abc import Collection

from ioflow.errors import printable
from ioflow.notes import Notes


def give_warnings(
    notes: Notes, accepted: Collection[str], given_before: Collection[str] = (), depth: int = 1
) -> None:
    """Warn at the user's line. `depth` counts ioflow's functions between that line and here."""
    for warning in notes.warnings:
        if warning.text in given_before:
            continue
        if not warning.is_accepted and warning.code not in accepted:
            warnings.warn(printable(str(warning)), stacklevel=2 + depth)
