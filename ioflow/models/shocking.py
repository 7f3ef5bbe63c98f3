"""Applying shocks, in order: first those that restructure the economy, then those that push it."""

from collections.abc import Sequence
from dataclasses import replace

from ioflow.arrays import Array
from ioflow.errors import InputError, Problems
from ioflow.models.case import Case
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.registry import MODELS
from ioflow.models.shock import Shock
from ioflow.models.targets.draft import Draft
from ioflow.models.targets.registry import TARGETS
from ioflow.models.targets.stated import StatedShock
from ioflow.notes import collect_notes, warn


def bound(stated_shocks: Sequence[StatedShock]) -> list[Shock]:
    """With positions for their labels."""
    problems, shocks = Problems(), []
    for stated in stated_shocks:
        with problems.catch(stated.place()):
            _require_taken(stated)
            shocks.append(TARGETS[stated.target].bind(stated))
    problems.raise_any()
    return shocks


def _require_taken(stated: StatedShock) -> None:
    target, model = stated.target, stated.model
    if target not in model.takes:
        able = [other.name for other in MODELS if target in other.takes and not other.driver]
        if model.driver:
            raise InputError(
                f"with `driver: {model.driver}`, the {model.name} model takes no {target} shock",
                f"Leave out `driver`, and use the {' or '.join(able)} model.",
            )
        raise InputError(
            f"the {model.name} model takes no {target} shock",
            f"Use {' or '.join(f'`model: {name}`' for name in able)}.",
        )
    if target == model.driver and (keys := stated.given("item", "category", "buyer")):
        message = f"with a `driver`, shocks act on totals and take no `{keys[0]}`"
        raise InputError(message, "Leave it out.")
    if model.driver and stated.given("in"):
        message = "with a `driver`, output does not follow demand one for one, as `in` needs"
        raise InputError(message, "Give the amount in money, or use `model: open`.")


def restructured(economy: Economy, model: Model, shocks: Sequence[Shock]) -> Economy:
    if not shocks:
        return economy
    changed, problems = replace(economy, origin=economy, shocks=tuple(shocks)), Problems()
    for shock in shocks:
        restructure = TARGETS[shock.target].restructure
        assert restructure
        with problems.catch(shock.place):
            if present := _without_absent(changed, shock):
                changed = restructure(changed, model, present)
    problems.raise_any()
    for target in dict.fromkeys(shock.target for shock in shocks):
        if review := TARGETS[target].review_structure:
            review(changed, model)
    return changed


def _without_absent(economy: Economy, shock: Shock) -> Shock | None:
    """A rate given to a new sector before it exists would come on top of its stated amounts."""
    if not economy.table.new_sectors or shock.target == "new_sector":
        return shock
    absent = economy.absent
    if len(moved := shock.moved) and absent[moved].all():
        warn(
            "shock-changes-nothing",
            f"{shock.name} changes nothing while {economy.table.sectors.named(moved)} is not "
            "there: outside its years, or above its new_sector shock in the list",
        )
        return None
    if shock.operation == "percent":  # of nothing, and whole rows are quicker
        return shock
    portions = (replace(p, positions=p.positions[~absent[p.positions]]) for p in shock.portions)
    return replace(shock, portions=tuple(portions))


def pushed(economy: Economy, model: Model, shocks: Sequence[Shock]) -> Case:
    return _drafted(economy, model, shocks).case(tuple(shocks))


def demand_by_category(model: Model, case: Case) -> Array:
    """Δy in full. It is large and seldom wanted, so it is made again, not kept."""
    with collect_notes():  # its warnings were given the first time
        return _drafted(case.economy, model, case.shocks).by_category


def _drafted(economy: Economy, model: Model, shocks: Sequence[Shock]) -> Draft:
    draft, problems = Draft(economy, model), Problems()
    for shock in shocks:
        push = TARGETS[shock.target].push
        assert push
        with problems.catch(shock.place):
            changes = [push(draft, shock, portion) for portion in shock.portions]
            if not any(changes):
                warn("shock-changes-nothing", f"{shock.name} changes nothing")
    for shock in shocks:
        if review := TARGETS[shock.target].review:
            with problems.catch(shock.place):
                review(draft, shock)
    problems.raise_any()
    return draft
