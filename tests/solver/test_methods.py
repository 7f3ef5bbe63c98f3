"""Every method gives the same answer, and none lets an unproductive economy through."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csc_array

from ioflow import machine
from ioflow.errors import ComputeError
from ioflow.notes import collect_notes
from ioflow.solver import gauss_seidel, method_choice
from ioflow.solver.coefficients import Coefficients, Surcharge
from ioflow.solver.method_choice import Method
from ioflow.solver.system import System, solve_together

SIZE = 90
NAMES = [f"S{k}" for k in range(SIZE)]
BLOCKS = [slice(0, 1), slice(1, 25), slice(25, 40), slice(40, 70), slice(70, SIZE)]


@pytest.fixture(autouse=True)
def small_regions(monkeypatch):
    """So that some blocks are joined, and one is too large to invert."""
    monkeypatch.setattr(gauss_seidel, "_SMALLEST_BLOCK", 25)
    monkeypatch.setattr(gauss_seidel, "_LARGEST_BLOCK", 29)


def matrix(radius, spread=0, signed=False):
    """With this spectral radius, and rows whose units differ by up to 10 to the `spread`."""
    rng = np.random.default_rng(3)
    a = rng.lognormal(0, 1, (SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < 0.3)
    a *= np.where(signed & (rng.random(a.shape) < 0.05), -1, 1)
    units = 10 ** rng.uniform(-spread / 2, spread / 2, SIZE)
    return a * radius / np.abs(np.linalg.eigvals(a)).max(), units


@pytest.fixture(params=Method)
def system_of(request, monkeypatch):
    method = request.param
    monkeypatch.setattr(
        method_choice, "choose_methods", lambda *_: [method, Method.LU][: 1 + (method != Method.LU)]
    )

    def system(a):
        stored = csc_array(a) if method is Method.SPARSE_LU else a
        return System(Coefficients.of(stored), NAMES, BLOCKS)

    system.method = method
    return system


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(
    ("radius", "spread", "signed"),
    [(0.6, 0, False), (0.6, 12, False), (0.99999, 0, False), (1 - 1e-7, 6, False), (0.8, 3, True)],
)
def test_methods_agree(system_of, radius, spread, signed, transposed):
    a, units = matrix(radius, spread, signed)
    rhs = np.random.default_rng(0).random((3, SIZE))
    expected = np.linalg.solve(np.eye(SIZE) - (a.T if transposed else a), rhs.T).T
    scale = 1 / units if transposed else units
    with collect_notes() as notes:
        found = system_of(units[:, None] * a / units).solve(rhs * scale, transposed)
    np.testing.assert_allclose(found / scale, expected, rtol=1e-10 + 1e-14 / (1 - radius))
    if radius < 0.9:
        assert system_of.method in notes.residuals
        assert max(notes.residuals.values()) < 1e-11


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("radius", [1, 1.001, 3])
def test_an_unproductive_economy_is_caught(system_of, radius, signed):
    with pytest.raises(ComputeError, match=r"singular|not productive"):
        system_of(matrix(radius, signed=signed)[0]).solve(np.ones(SIZE))


def test_a_method_that_stalls_gives_way(monkeypatch):
    monkeypatch.setattr(method_choice, "choose_methods", lambda *_: [Method.KRYLOV, Method.LU])
    ring = 0.9999 * np.roll(np.eye(SIZE), 1, axis=0)  # GMRES gains nothing until it has gone round
    with collect_notes() as notes:
        found = System(Coefficients.of(ring), NAMES).solve(np.eye(SIZE)[0])
    assert list(notes.residuals) == ["lu"]
    np.testing.assert_allclose(found, 0.9999 ** np.arange(SIZE) / (1 - 0.9999**SIZE), rtol=1e-10)


def test_changes_in_technology_need_no_factorisation(monkeypatch):
    monkeypatch.setattr(method_choice, "SMALL", 0)
    monkeypatch.setattr(method_choice, "_ROWS_PER_SOLVE", 1)
    a, cuts = matrix(0.7)[0], 1 - 0.5 * np.eye(SIZE)[:4]
    root = System(Coefficients.of(a), NAMES)
    with collect_notes() as notes:
        edited = [root.edited(root.a.scaled(rows=cut)) for cut in cuts]
        found = solve_together(edited, np.ones((4, SIZE)), False)
    expected = [np.linalg.solve(np.eye(SIZE) - cut[:, None] * a, np.ones(SIZE)) for cut in cuts]
    np.testing.assert_allclose(found, expected, rtol=1e-11)
    assert list(notes.residuals) == ["gmres"]


@pytest.mark.parametrize(
    ("size", "sparse", "solves", "first"),
    [
        (100, False, 1, Method.LU),
        (9800, False, 1, Method.KRYLOV),
        (9800, False, 200, Method.MIXED_LU),
        (9800, False, 9800, Method.LU),
        (100_000, True, 200, Method.KRYLOV),
    ],
)
def test_the_planner(size, sparse, solves, first):
    assert method_choice.choose_methods(size, sparse, solves)[0] is first


def test_regions_put_off_a_factorisation():
    assert method_choice.choose_methods(9800, False, 200, 200, True)[0] is Method.MIXED_KRYLOV
    assert method_choice.choose_methods(9800, False, 200, 1, True)[0] is Method.KRYLOV
    enough = method_choice.solves_worth_factorising(9800)
    assert method_choice.choose_methods(9800, False, enough, 1, True)[0] is Method.MIXED_LU


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("order", "CF")
def test_a_sweep_is_gauss_seidel_and_knows_its_product(transposed, order):
    flows, rng = np.asarray(matrix(0.5)[0], order=order), np.random.default_rng(1)
    root = Coefficients.of(flows, rng.uniform(0.5, 1, SIZE))
    change = csc_array(0.01 * (rng.random(flows.shape) < 0.02))
    matrices = [root, root.scaled(rng.random(SIZE), rng.random(SIZE)).plus(change)]
    blocks = [slice(0, 26), slice(26, 52), slice(52, 78), slice(78, SIZE)]
    sweeps = gauss_seidel.GaussSeidel(
        matrices, flows, gauss_seidel.inverted(root, blocks), transposed
    )
    demand = rng.random((2, SIZE))
    guess, product = sweeps.step(demand)
    full = [a.full().T if transposed else a.full() for a in matrices]
    region = np.arange(SIZE) // 26
    lower = full[0] * (region[:, None] >= region)
    np.testing.assert_allclose(guess[0], np.linalg.solve(np.eye(SIZE) - lower, demand[0]))
    np.testing.assert_allclose(product, [a @ x for a, x in zip(full, guess, strict=True)])


@pytest.mark.parametrize("size", [1e-60, 1e60])
def test_flows_beyond_single_precision_are_still_solved(system_of, size):
    a, rhs = matrix(0.6)[0], np.ones(SIZE)
    system = system_of(a * size)
    system = System(system.a.scaled(columns=np.full(SIZE, 1 / size)), NAMES, BLOCKS)
    np.testing.assert_allclose(system.solve(rhs), np.linalg.solve(np.eye(SIZE) - a, rhs), 1e-10)


def test_what_does_not_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: 1e9)
    assert not method_choice.affordable(Method.LU, 20_000)
    assert method_choice.affordable(Method.KRYLOV, 20_000)
    with pytest.raises(ComputeError, match=r"3\.2 GB.*1\.0 GB"):
        machine.require_memory(8 * 20_000**2, "the flows")


@pytest.mark.parametrize("transposed", [False, True])
def test_surcharges_need_no_matrix_of_their_own(system_of, transposed):
    a, rng = matrix(0.6, signed=True)[0], np.random.default_rng(5)
    change = csc_array(0.01 * (rng.random(a.shape) < 0.02))
    surcharges = tuple(
        Surcharge(rate * (rng.random(SIZE) < 0.5), 1.0 * (rng.random(SIZE) < 0.5))
        for rate in (0.25, -0.1)
    )
    full = (a + change) * (1 + sum(np.outer(*surcharge) for surcharge in surcharges))
    system = system_of(a)
    taxed = replace(system.a.plus(change), surcharges=surcharges)
    rhs = rng.random(SIZE)
    expected = np.linalg.solve(np.eye(SIZE) - (full.T if transposed else full), rhs)
    with collect_notes() as notes:
        np.testing.assert_allclose(system.edited(taxed).solve(rhs, transposed), expected, 1e-10)
    assert system_of.method in notes.residuals
    np.testing.assert_allclose(taxed.weigh(rhs), rhs @ np.abs(full))
    np.testing.assert_allclose(taxed.full(), full)
