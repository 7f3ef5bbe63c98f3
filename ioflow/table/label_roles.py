"""The role that a label's words or code give it, where nothing else says."""

from collections.abc import Iterable

from ioflow.table.roles import EITHER_SIDE, FINAL_USES, VALUE_ADDED, Role
from ioflow.units import read_unit
from ioflow.vocabulary.meanings import LineKind as Word
from ioflow.vocabulary.meanings import meaning, says

_HEAD_COUNTS = ("", "persons", "employees", "workers", "jobs", "FTE", "job-years")


def role_of_category(label: str, is_negative: bool = False) -> Role | None:
    """The role of a column of final demand. Only a negative one can be imports."""
    word = meaning(label).kind
    if word is Word.IMPORTS and not is_negative:
        return "exports" if says(label, "abroad") else None
    if word is Word.TAXES:
        return "product_taxes"
    return role_among(word, (*FINAL_USES, *EITHER_SIDE))


def role_of_input(label: str, is_value_added: bool = True) -> Role | None:
    """The role of a primary input. Taxes of no stated kind are on production in value added."""
    word = meaning(label).kind
    if word is Word.TAXES:
        return "production_taxes" if is_value_added else "product_taxes"
    if word is Word.INTERMEDIATE and says(label, "imports"):  # "Intermediate use (imported)"
        return "imports"
    return role_among(word, (*VALUE_ADDED, *EITHER_SIDE))


def role_among(word: Word, roles: tuple[Role, ...]) -> Role | None:
    """The role that a kind of word gives, if it is one of these."""
    name = "adjustments" if word is Word.ADJUSTMENT else word.value
    return name if name in roles else None


def role_of_satellite(name: str, items: Iterable[str], units: Iterable[str]) -> Role | None:
    """Jobs, if it is counted in jobs, or in persons of whom its name or items say they work."""
    counts = [unit for unit in dict.fromkeys(units) if is_head_count(unit)]
    if not counts or says(name, "not_jobs"):
        return None
    is_named_so = says(name, "jobs") or any(says(unit, "jobs") for unit in counts)
    is_listed_so = all(says(item, "jobs") and not says(item, "not_jobs") for item in items)
    return "jobs" if is_named_so or is_listed_so else None


def is_head_count(unit: str) -> bool:
    """Whether an amount in this unit can be a number of jobs, as hours and money cannot."""
    read = read_unit(unit)
    return not read.measure and read.counted in _HEAD_COUNTS and not says(unit, "not_jobs")
