"""The Leontief system I - A: one solve, by whichever method suits, with its residual checked."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array, Mask, Matrix, dense, in_single_precision, is_sparse, ratio
from ioflow.errors import ComputeError
from ioflow.notes import Notes, collect_notes, note_solve, repeat_notes
from ioflow.solver import gauss_seidel, gmres, lu, method_choice, productivity
from ioflow.solver.coefficients import Coefficients, times_each
from ioflow.solver.method_choice import Method

_GOAL = 1e-12  # of the right-hand side
_ROUNDING = 4e-15  # of the solution: what double precision can reach when that is far larger
_ACCEPTED = 1e-11
_CORRECTIONS = 8
_STEPS = 40  # of GMRES, for one correction
_STEPS_IN_SINGLE = 12  # if it needs more, a factorisation is quicker
_REACH_OF_SINGLE = 5e-7  # how far one correction in single precision can shrink a residual

_Step: TypeAlias = Callable[[Array], tuple[Array, Array]]  # a guess at x for each b, and A x
_Correct: TypeAlias = Callable[[Array, float], Array]  # for a residual, and how far to shrink it


class System:
    """I - A for named sectors. `blocks` are runs of sectors that mostly trade among themselves."""

    def __init__(
        self,
        a: Coefficients,
        names: Sequence[str],
        blocks: Sequence[slice] = (),
        parent: "System | None" = None,
    ) -> None:
        self.a, self.names, self._blocks, self._parent = a, names, blocks, parent
        self._factors: dict[Method, lu.Solve] = {}
        self._failed: set[Method] = set()
        self._expected = self._solved = 0
        self._verdict: Notes | None = None

    @property
    def size(self) -> int:
        return self.a.size

    @property
    def root(self) -> "System":
        return self._parent or self

    def edited(self, a: Coefficients) -> "System":
        """A system near this one, which borrows its factors instead of making its own."""
        return System(a, self.names, parent=self.root)

    def expect(self, solves: int) -> None:
        """Say how many right-hand sides are on their way, so that the method can suit them."""
        self._expected = max(self._expected, solves)

    def factorise_ahead(self) -> None:
        """Factorise now, if many solves would, so that later ones need not wait for it."""
        if self._expected < (many := method_choice.solves_worth_factorising(self.size)):
            self.expect(many)
            self.solve(np.ones(self.size))

    def times(self, vectors: Array, transposed: bool = False) -> Array:
        return self.a.times(vectors, transposed)

    def weigh(self, weights: Array) -> Array:
        """w' |A|."""
        return self.a.weigh(weights)

    def solve(self, vectors: Array, transposed: bool = False) -> Array:
        """x in (I - A) x = b, or in (I - A') x = b, for one vector or a batch."""
        self.require_productive()
        solution = self._attempt(np.atleast_2d(vectors), transposed)
        if solution is None:
            raise ComputeError(
                f"no method that fits in memory could solve these {self.size:,} sectors accurately",
                "Look for amounts that are absurdly large, and run `ioflow inspect` on the table.",
            )
        return solution.reshape(vectors.shape)

    def solve_among(self, kept: Mask, vectors: Array, transposed: bool = False) -> Array:
        """Solve for each vector as if only the sectors in its own row of `kept` traded."""
        self.require_productive()
        parts = [self.edited(self.a.scaled(mask, mask)) for mask in kept.astype(float)]
        if self._certificate[0]:
            for part in parts:  # the weights that prove the whole productive prove any part of it
                part._certificate = self._certificate
            if self._methods(len(parts))[:1] == [Method.MIXED_KRYLOV] and method_choice.affordable(
                Method.MIXED_KRYLOV, self.size
            ):
                found = _iterate(parts, vectors, transposed, Method.MIXED_KRYLOV)
                if found is not None:
                    return found
        return solve_together(parts, vectors, transposed)

    def require_productive(self) -> None:
        if self._certificate[0]:
            return
        if self._verdict is None:
            with collect_notes() as notes:
                room = productivity.productivity_margin(
                    self.a, partial(self._attempt, transposed=True)
                )
                productivity.check_productive(room, self.a.times, self.names)
            self._verdict = Notes(notes.warnings)
        repeat_notes(self._verdict)

    @cached_property
    def _certificate(self) -> tuple[bool, Array]:
        return productivity.certificate(self.a)

    @cached_property
    def _regions(self) -> list[gauss_seidel.RegionBlock]:
        return gauss_seidel.inverted(self.a, self._blocks)

    def _methods(self, at_once: int) -> list[Method]:
        solves = max(self._expected, self._solved + at_once)
        sweeps = bool(self.root._blocks) and not self.root._factors
        methods = method_choice.choose_methods(
            self.size, is_sparse(self.a.flows.matrix), solves, at_once, sweeps
        )
        methods = [*self._factors, *(m for m in methods if m not in self._factors)]
        return [method for method in methods if method not in self._failed]

    def _attempt(self, rhs: Array, transposed: bool) -> Array | None:
        if not rhs.any():
            return np.zeros_like(rhs)
        methods = self._methods(len(rhs))
        self._solved += len(rhs)
        for method in methods:
            if method not in self._factors and not method_choice.affordable(method, self.size):
                continue
            if method in (Method.KRYLOV, Method.MIXED_KRYLOV):
                solution = _iterate([self] * len(rhs), rhs, transposed, method)
            else:
                solution = self._substitute(method, rhs, transposed)
            if solution is not None:
                return solution
            if method is not Method.LU and len(methods) > 1:
                self._failed.add(method)
                self._factors.pop(method, None)
        return None

    def _substitute(self, method: Method, rhs: Array, transposed: bool) -> Array | None:
        if method not in self._factors:
            precision = np.float32 if method is Method.MIXED_LU else np.float64
            with np.errstate(all="ignore"):
                self._factors[method] = (
                    lu.sparse_lu(self.a)
                    if method is Method.SPARSE_LU
                    else lu.dense_lu(self.a, self._certificate[1], precision)
                )
        solve = self._factors[method]
        return _refine(
            [self] * len(rhs), rhs, transposed, method, lambda r, _: solve(r, transposed)
        )


def solve_together(systems: Sequence[System], rhs: Array, transposed: bool) -> Array:
    """Solve each system, all of one root, for its own vector: the large ones in shared passes."""
    if all(system is systems[0] for system in systems):  # which spares two copies of the batch
        return systems[0].solve(rhs, transposed)
    solution = np.zeros_like(rhs)
    shared: dict[System, list[int]] = {}
    for row, system in enumerate(systems):
        shared.setdefault(system, []).append(row)
        system.require_productive()
    iterated = [s for s, rows in shared.items() if s._methods(len(rows))[:1] == [Method.KRYLOV]]
    if len(iterated) > 1:
        rows = [row for system in iterated for row in shared[system]]
        found = _iterate([systems[row] for row in rows], rhs[rows], transposed, Method.KRYLOV)
        if found is not None:
            solution[rows] = found
            shared = {system: rows for system, rows in shared.items() if system not in iterated}
    for system, rows in shared.items():
        solution[rows] = system.solve(rhs[rows], transposed)
    return solution


def _scales(systems: Sequence[System], transposed: bool) -> Array:
    alike = all(system is systems[0] for system in systems)
    weights = np.array([system._certificate[1] for system in systems[: 1 if alike else None]])
    return 1 / weights if transposed else weights


@np.errstate(all="ignore")  # the residual tells of flows beyond single precision
def _iterate(
    systems: Sequence[System], rhs: Array, transposed: bool, method: Method
) -> Array | None:
    """GMRES, in batches that fit in memory."""
    flows = systems[0].a.flows.matrix
    if method is Method.MIXED_KRYLOV:
        flows = in_single_precision(dense(flows))
    solution, most = np.empty(rhs.shape), gmres.batch_size(rhs.shape[1])
    for start in range(0, len(rhs), most):
        batch = slice(start, start + most)
        step = _step(systems[batch], flows, transposed)
        correct = _by_gmres(step, _scales(systems[batch], transposed), method)
        if (found := _refine(systems[batch], rhs[batch], transposed, method, correct)) is None:
            return None
        solution[batch] = found
    return solution


def _step(systems: Sequence[System], flows: Matrix, transposed: bool) -> _Step:
    """One preconditioned step: by the root's factors if it has any, else by a sweep."""
    root, matrices = systems[0].root, [system.a for system in systems]
    solve = next(iter(root._factors.values()), None)
    if not solve and root._blocks and not is_sparse(flows):
        return gauss_seidel.GaussSeidel(matrices, flows, root._regions, transposed).step

    def step(vectors: Array) -> tuple[Array, Array]:
        guess = solve(vectors, transposed) if solve else vectors
        return guess, times_each(matrices, guess, transposed)

    return step


def _by_gmres(step: _Step, scale: Array, method: Method) -> _Correct:
    is_single = method is Method.MIXED_KRYLOV
    precision = np.float32 if is_single else np.float64
    steps, reach = (_STEPS_IN_SINGLE, _REACH_OF_SINGLE) if is_single else (_STEPS, 0.0)
    weights: Array = scale.astype(precision)

    def on_one_scale(vectors: Array) -> tuple[Array, Array]:
        guess, product = step(vectors / weights)
        return guess, (guess - product) * weights

    return lambda residual, shrink: gmres.gmres(
        on_one_scale, residual * scale, max(shrink, reach), steps, precision
    )


def _refine(
    systems: Sequence[System],
    rhs: Array,
    transposed: bool,
    method: Method,
    correct: _Correct,
) -> Array | None:
    """Correct a solution until its true residual is at rounding; None if it stalls first."""
    matrices, scale = [system.a for system in systems], _scales(systems, transposed)

    def size(vectors: Array) -> Array:
        return np.asarray(np.abs(vectors * scale).max(axis=1))

    solution, residual, error = np.zeros_like(rhs), rhs, 1.0
    with np.errstate(all="ignore"):
        wanted = size(rhs)
        for _ in range(_CORRECTIONS):
            solution += correct(residual, _GOAL / error / 2)
            # One more round is free, and makes a sector that nobody buys from exact.
            polished = rhs + times_each(matrices, solution, transposed)
            residual = polished - solution
            reachable = np.maximum(wanted, size(solution) * _ROUNDING / _GOAL)
            error, before = float(ratio(size(residual), reachable).max()), error
            if error <= _GOAL or not error < before / 4:
                break
        if not error <= _ACCEPTED or not np.isfinite(polished).all():
            return None
        note_solve(method.value, float(ratio(size(residual), wanted).max()))
    return polished
