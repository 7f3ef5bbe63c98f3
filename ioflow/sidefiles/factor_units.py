"""The units of an indicator's factors: converting those that a file states, and checking all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ioflow.errors import InputError, Place
from ioflow.notes import warn
from ioflow.table.indicators import mass_ratio
from ioflow.units import conversion_factor, read_unit, split_at_per, unit_in
from ioflow.words import listed

_CO2_EQUIVALENT = re.compile(r"(?i)co[2₂][ ._-]*[eéä](q|\b)|[eé]q\.? ?co[2₂]")


@dataclass(frozen=True)
class Factor:
    key: str  # an item, or a glob
    value: float
    place: Place | None
    gives: str = ""  # the kg CO2e of "kg CO2e per tonne"
    per: str = ""
    region: str = ""  # where it holds, if not everywhere


@dataclass(frozen=True)
class Weighted:
    """An item of the source, with its unit and its factor."""

    item: str
    unit: str
    factor: Factor


def factor_unit(heading: str) -> tuple[str, str]:
    """What the factors under a heading give, and for how much of an item. Either may be empty."""
    heading = re.sub(r" (\w+)(-1|⁻¹)(?!\d)(?=[)\]]?$)", r" per \1", heading.replace("_", " "))
    bracket = re.search(r"[(\[]([^()\[\]]+)[)\]]", heading)
    top, per = split_at_per(bracket[1] if bracket and split_at_per(bracket[1])[1] else heading)
    gives = top.strip() if read_unit(top).is_understood else unit_in(top)
    if not read_unit(gives).tells_size:
        gives = ""
    is_per_something = read_unit(per).is_understood or (gives and read_unit(per).unknown)
    return gives, per.strip() if is_per_something else ""


def converted(weighted: Weighted, name: str, unit: str) -> Weighted:
    """The item with its factor as table.yaml would give it, where masses are in like units."""
    stated, item_unit = weighted.factor, weighted.unit
    if not stated.value or not (stated.gives or stated.per):
        return weighted
    like_units = mass_ratio(item_unit, unit)
    if like_units and not stated.per and conversion_factor(item_unit, stated.gives) != 1:
        warn(
            "unit-assumed",
            f'the factors of {name} are in "{stated.gives}", and were taken to be for that same '
            f'mass of each item: say what they are for, as in "{stated.gives} per {item_unit}"',
        )
        return weighted
    if stated.per and not item_unit:
        warn(
            "unit-assumed",
            f'the factors of {name} are per "{stated.per}", which was taken to be the unit of the '
            "account that it weights: give that account its `unit`",
        )
    amount = conversion_factor(item_unit, stated.per) if item_unit and stated.per else 1.0
    if amount is None:
        raise InputError(
            f'this factor is per "{stated.per}", and "{weighted.item}" is in "{item_unit}"',
            "Give the factor in that unit, or say with `unit` what the item's unit means.",
            stated.place,
        )
    size = conversion_factor(stated.gives, unit) if stated.gives else 1.0
    if size is None:
        raise InputError(
            f'this factor gives "{stated.gives}", and {name} is in "{unit}"',
            f"Write `unit: {stated.gives}`.",
            stated.place,
        )
    value = stated.value * amount * size / (like_units or 1)
    return replace(weighted, factor=replace(stated, value=value))


def check_units(name: str, unit: str, of: str, items: Sequence[Weighted]) -> None:
    """Warn where a factor may have been meant for another unit. Only masses are converted."""
    _check_labels(name, unit, of, items)
    _warn_if_weighted_again(name, unit, items)
    _warn_of_tons(name, unit, items)
    _check_unconverted(name, unit, [w for w in items if mass_ratio(w.unit, unit) is None])


def _check_labels(name: str, unit: str, of: str, items: Sequence[Weighted]) -> None:
    """Refuse to convert a unit that is only a label, or to add it to another."""
    wanted = read_unit(unit)
    has_masses = any(read_unit(w.unit).measure == "mass" for w in items)
    for weighted in (w for w in items if not w.factor.per):
        item_unit = read_unit(weighted.unit)
        if conversion_factor(item_unit.text, unit) is not None or mass_ratio(item_unit.text, unit):
            continue
        are_masses = item_unit.measure == wanted.measure == "mass"
        if item_unit.unknown and wanted.measure and (are_masses or weighted.factor.value == 1):
            raise InputError(
                f'"{weighted.item}" is in "{item_unit.text}", which ioflow cannot convert to '
                f'"{unit}"',
                f"Say what it means with the `unit` of {of}, in words such as kg or kt.",
            )
        if not item_unit.is_understood and wanted.measure == "mass" and has_masses:
            lack = (
                f'does not understand "{item_unit.text}"'
                if item_unit.text
                else "finds no unit for it"
            )
            warn(
                "unit-not-converted",
                f'{name} does not convert "{weighted.item}" as it does other masses, since ioflow '
                f"{lack}: if it is a mass, say which with the `unit` of {of}",
            )
        if are_masses and item_unit.scale != wanted.scale:
            raise InputError(
                f'{name} is in "{unit}", and ioflow does not understand "{wanted.unknown}"',
                'Write its `unit` as a mass and what that is of, such as "t CO2e" or "kg of soy".',
            )


def _warn_if_weighted_again(name: str, unit: str, items: Sequence[Weighted]) -> None:
    def is_in_the_unit(weighted: Weighted) -> bool:
        if _CO2_EQUIVALENT.search(unit):
            return bool(_CO2_EQUIVALENT.search(f"{weighted.unit}, {weighted.item}"))
        item_unit, wanted = read_unit(weighted.unit), read_unit(unit)
        size = conversion_factor(weighted.unit, unit) if unit else None
        is_same_substance = item_unit.substance.lower() == wanted.substance.lower()
        return is_same_substance and bool(size) and (size == 1 or bool(item_unit.substance))

    again = [w.item for w in items if round(w.factor.value, 9) != 1 and is_in_the_unit(w)]
    if again:
        warn(
            "weighted-twice",
            f'{name} weights {listed(again)} again, though already in the terms of "{unit}": give '
            f"a factor of 1, or give {name} a `unit` that says what the factors make of it",
        )


def _warn_of_tons(name: str, unit: str, items: Sequence[Weighted]) -> None:
    for item_unit in dict.fromkeys(w.unit for w in items):
        if (
            mass_ratio(item_unit, unit)
            and read_unit(item_unit).is_inexact != read_unit(unit).is_inexact
        ):
            tons = item_unit if read_unit(item_unit).is_inexact else unit
            warn(
                "unit-assumed",
                f'in {name}, "{tons}" was taken to be metric: in `unit`, write t or short tons',
            )


def _check_unconverted(name: str, unit: str, items: Sequence[Weighted]) -> None:
    wanted = read_unit(unit)
    masses = [w.unit for w in items if read_unit(w.unit).measure == "mass"]
    if not unit and len({read_unit(item_unit).scale for item_unit in masses}) > 1:
        message = f"the items of {name} are in {listed(masses)}, and it has no unit to convert to"
        raise InputError(message, "Give it a `unit`, such as t CO2e.")
    if masses and not wanted.measure and "co2" in unit.lower():
        warn(
            "unit-not-converted",
            f'"{unit}" is no mass that ioflow knows, so {name} is still in {listed(masses)}: '
            "begin its unit with g, kg, t, kt, Mt or Gt",
        )
    by_key: dict[str, set[str]] = {}
    for weighted in (w for w in items if not w.factor.per):
        by_key.setdefault(weighted.factor.key, set()).add(weighted.unit)
        if weighted.factor.value == 1 and conversion_factor(weighted.unit, unit) not in (None, 1):
            warn(
                "unit-not-converted",
                f'{name} is in "{unit}" and has a factor of 1 on an item in "{weighted.unit}": '
                "only masses are converted, so put the conversion in the factor",
            )
    for key, own_units in by_key.items():
        if len(own_units) > 1:
            warn(
                "unit-not-converted",
                f'in {name}, "{key}" is one factor for items in {listed(sorted(own_units))}, '
                "which are not converted: give each unit a factor of its own",
            )
