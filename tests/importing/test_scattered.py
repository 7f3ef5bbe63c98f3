"""Arithmetic alone finds a table whose labels say nothing."""

import csv
import io

import numpy as np
import pytest
from economies import SEEDS, Economy
from harness import close
from hypothesis import example, given, settings

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def with_totals(rng, size, others):
    """A matrix that lists each line of a side, with subtotals and output among them."""
    own = list(np.eye(size + others))
    sectors, margin = own[:size], own[size:]
    lines = [*sectors, *[sum(sectors)] * (rng.random() < 0.6)]
    if size > 5 and rng.random() < 0.3:
        lines.insert(rng.choice([1, 4]), sum(sectors[1:4]))
    if others > 2 and rng.random() < 0.5:
        margin.insert(rng.choice([0, 2]), sum(margin[:2]))
    if others > 1 and rng.random() < 0.5:
        margin.insert(rng.choice([0, len(margin)]), sum(own[size:]))
    return np.array([*lines, *margin, *[sum(own)] * (rng.random() < 0.8)])


def scattered(seed):
    rng = np.random.default_rng(seed)
    size, (categories, items) = int(rng.integers(4, 15)), rng.integers(2, 5, 2)
    economy = Economy.random(seed, size)
    demand = rng.dirichlet(np.ones(categories), size) * economy.demand.sum(axis=1)[:, None]
    inputs = rng.dirichlet(np.ones(items), size).T * economy.inputs.sum(axis=0)
    whole = np.block([[economy.z, demand], [inputs, np.zeros((items, categories))]])
    printed = with_totals(rng, size, items) @ whole @ with_totals(rng, size, categories).T
    digits = int(rng.choice([1, 3, 9]))

    def word():
        return "".join(rng.choice(list("bdfghjklmnpqrvwz"), 7))

    heads, stubs = rng.integers(1, 3, 2)
    rows = [[""] * stubs + [word() for _ in printed.T] for _ in range(heads)]
    rows += [
        [word() for _ in range(stubs)] + [f"{v:.{digits}f}" if v else "" for v in row]
        for row in printed
    ]
    for _ in range(rng.integers(0, 3)):
        rows.insert(rng.integers(0, len(rows)), [""] * len(rows[0]))
        at = rng.integers(0, len(rows[0]))
        rows = [[*row[:at], "", *row[at:]] for row in rows]
    rows = (
        [[f"{word()} {word()}"]] * rng.integers(0, 3) + rows + [[], [word()]] * rng.integers(0, 2)
    )
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue(), whole, size, 10.0**-digits


@settings(max_examples=settings().max_examples * 4)
@given(SEEDS)
@example(23874)
def test_a_scattered_table_comes_back_whole(p, seed):
    p = p.fresh()
    text, whole, size, digit = scattered(seed)
    p.ioflow("import", p.write("sheet.csv", text.encode()), "--to", "tables/t")
    table = p.load()
    close(table.flows, whole[:size, :size], digit)
    close(table.final_demand, whole[:size, size:], digit)
    close(table.primary_inputs, whole[size:, :size], digit)
