"""Which method to try first, and which to fall back on."""

from enum import StrEnum

from ioflow.machine import fits

SMALL = 1000  # rows; up to here a factorisation takes less time than deciding against one
_SPARSE_LU_ROWS = 50_000  # beyond this, fill-in can take any amount of memory
_ROWS_PER_SOLVE = 80  # one factorisation costs about as much as rows / 80 iterative solves
_GAIN_OF_SWEEPS = 2  # and as twice as many, where they sweep over regions
_WORTH_A_COPY = 24  # right-hand sides at once, from which single precision pays for its copy


class Method(StrEnum):
    KRYLOV = "gmres"
    MIXED_KRYLOV = "gmres-single-refined"
    MIXED_LU = "lu-single-refined"
    LU = "lu"
    SPARSE_LU = "sparse-lu"


def choose_methods(
    size: int, is_sparse: bool, solves: int, at_once: int = 1, has_regions: bool = False
) -> list[Method]:
    """The quickest method first, then ever surer ones, for so many right-hand sides in all."""
    if size <= SMALL:
        return [Method.LU]
    if is_sparse:
        return [Method.KRYLOV, Method.LU if size <= 20_000 else Method.SPARSE_LU]
    if solves * _ROWS_PER_SOLVE < size * (_GAIN_OF_SWEEPS if has_regions else 1):
        if has_regions and at_once >= _WORTH_A_COPY:
            return [Method.MIXED_KRYLOV, Method.MIXED_LU, Method.LU, Method.KRYLOV]
        return [Method.KRYLOV, Method.LU]
    if solves * 6 > size:  # refining so many costs more than single precision saves
        return [Method.LU, Method.MIXED_LU, Method.KRYLOV]
    return [Method.MIXED_LU, Method.LU, Method.KRYLOV]


def solves_worth_factorising(size: int) -> int:
    """How many right-hand sides make a factorisation the quickest method, regions or none."""
    return _GAIN_OF_SWEEPS * size // _ROWS_PER_SOLVE + 1


def affordable(method: Method, size: int) -> bool:
    """The methods that fit in memory."""
    if method is Method.SPARSE_LU:
        return size <= _SPARSE_LU_ROWS
    bytes_per_cell = {Method.KRYLOV: 0, Method.MIXED_KRYLOV: 4, Method.MIXED_LU: 4, Method.LU: 8}
    return fits(size * size * bytes_per_cell[method])
