"""Each analysis by its name. Its options are in `config/analyses.py`."""

from collections.abc import Callable

from ioflow.analyses.balanced_growth import balanced_growth
from ioflow.analyses.decomposition import decomposition
from ioflow.analyses.extraction import extraction
from ioflow.analyses.factor_returns import factor_returns
from ioflow.analyses.footprints import footprints
from ioflow.analyses.linkages import linkages
from ioflow.analyses.matrices import coefficients, flows, inverse
from ioflow.analyses.multipliers import multipliers
from ioflow.analyses.paths import paths
from ioflow.analyses.rounds import rounds
from ioflow.analyses.subject import Work
from ioflow.analyses.uncertainty import uncertainty

ANALYSES: dict[str, Callable[..., Work]] = {
    "multipliers": multipliers,
    "coefficients": coefficients,
    "inverse": inverse,
    "flows": flows,
    "rounds": rounds,
    "balanced_growth": balanced_growth,
    "factor_returns": factor_returns,
    "linkages": linkages,
    "extraction": extraction,
    "paths": paths,
    "footprints": footprints,
    "decomposition": decomposition,
    "uncertainty": uncertainty,
}
