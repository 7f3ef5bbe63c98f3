"""How much a piece of evidence counts."""

from dataclasses import dataclass

DECISIVE, STRONG, FAIR, SLIGHT = 10.0, 3.0, 2.0, 1.0  # a decisive fault rules a reading out
TEACHING_SIZE = 10  # sectors; a smaller table may be as odd as its author likes


@dataclass(frozen=True)
class Evidence:
    weight: float
    text: str
