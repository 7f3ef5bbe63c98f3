"""Each analysis by its name. Its options are in `config/analyses.py`."""

from ioflow.analyses import (
    balanced_growth,
    decomposition,
    extraction,
    factor_returns,
    footprints,
    linkages,
    model_matrices,
    multipliers,
    paths,
    rounds,
    trade,
    uncertainty,
)

ANALYSES = {
    "multipliers": multipliers.MULTIPLIERS,
    "coefficients": model_matrices.COEFFICIENTS,
    "inverse": model_matrices.INVERSE,
    "flows": model_matrices.FLOWS,
    "rounds": rounds.ROUNDS,
    "balanced_growth": balanced_growth.BALANCED_GROWTH,
    "factor_returns": factor_returns.FACTOR_RETURNS,
    "linkages": linkages.LINKAGES,
    "extraction": extraction.EXTRACTION,
    "paths": paths.PATHS,
    "footprints": footprints.FOOTPRINTS,
    "trade": trade.TRADE,
    "decomposition": decomposition.DECOMPOSITION,
    "uncertainty": uncertainty.UNCERTAINTY,
}
