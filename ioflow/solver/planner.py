"""Which method to try first, and which to fall back on."""

from enum import StrEnum

from ioflow.machine import fits

SMALL = 1000  # rows; up to here a factorisation takes less time than deciding against one
_SPARSE_LU_ROWS = 50_000  # beyond this, fill-in can take any amount of memory
_ROWS_PER_SOLVE = 80  # one factorisation costs about as much as rows / 80 iterative solves


class Method(StrEnum):
    KRYLOV = "gmres"
    MIXED_LU = "lu-single-refined"
    LU = "lu"
    SPARSE_LU = "sparse-lu"


def plan(size: int, is_sparse: bool, solves: int) -> list[Method]:
    """Methods for this many right-hand sides: the quickest first, then ever surer ones."""
    if size <= SMALL:
        return [Method.LU]
    if is_sparse:
        return [Method.KRYLOV, Method.LU if size <= 20_000 else Method.SPARSE_LU]
    if solves * _ROWS_PER_SOLVE < size:
        return [Method.KRYLOV, Method.LU]
    if solves * 6 > size:  # refining so many costs more than single precision saves
        return [Method.LU, Method.MIXED_LU, Method.KRYLOV]
    return [Method.MIXED_LU, Method.LU, Method.KRYLOV]


def solves_worth_factorising(size: int) -> int:
    """The fewest right-hand sides for which `plan` puts a factorisation first."""
    return size // _ROWS_PER_SOLVE + 1


def affordable(method: Method, size: int) -> bool:
    if method is Method.SPARSE_LU:
        return size <= _SPARSE_LU_ROWS
    return fits(size * size * {Method.KRYLOV: 0, Method.MIXED_LU: 4, Method.LU: 8}[method])
