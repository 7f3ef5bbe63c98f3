"""Fails unless a peer's answers are ioflow's: agree.py OUTPUTS PEER.parquet"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

# MARIO's iteration stops at about six digits of the level, and a change is a difference of levels.
OF_CHANGE, OF_BASE = 1e-6, 1e-5


def main(outputs, answers):
    for scenario, theirs in pd.read_parquet(answers).groupby("scenario"):
        ours = pd.read_parquet(Path(outputs, f"s{scenario:04d}", "results.parquet"))
        for account in ("output", "employment", "water"):
            own = ours[ours.account == account]
            gap = np.abs(own.change.to_numpy() - theirs[account].to_numpy()).max()
            allowed = OF_CHANGE * own.change.abs().max()
            allowed += OF_BASE * own.base.max() * ("mario" in answers)
            if not gap <= allowed:
                sys.exit(f"{answers} differs by {gap:g} in {account}, in scenario {scenario}")


if __name__ == "__main__":
    main(*sys.argv[1:])
