"""Fails unless a peer's answers are ioflow's: agree.py OUTPUTS PEER.parquet"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

# MARIO's iteration stops at about six digits of the level, and a change is a difference of levels.
OF_CHANGE, OF_BASE = 1e-6, 1e-5


def stressors_agree(outputs, answers):
    theirs = pd.read_parquet(answers).total
    ours = pd.read_parquet(Path(outputs, "s0000", "totals.parquet")).groupby("item").change.sum()
    if not np.allclose(ours[theirs.index], theirs, rtol=OF_CHANGE, atol=0):
        sys.exit(f"{answers} differs in a stressor's total")


def sectors_agree(outputs, answers):
    for scenario, theirs in pd.read_parquet(answers).groupby("scenario"):
        ours = pd.read_parquet(Path(outputs, f"s{scenario:04d}", "results.parquet"))
        for account in ("output", "employment", "water"):
            own = ours[ours.account == account]
            gap = np.abs(own.change.to_numpy() - theirs[account].to_numpy()).max()
            allowed = OF_CHANGE * own.change.abs().max()
            allowed += OF_BASE * own.base.max() * ("mario" in answers)
            if not gap <= allowed:
                sys.exit(f"{answers} differs by {gap:g} in {account}, in scenario {scenario}")


def main(outputs, answers):
    agree = stressors_agree if "total" in pd.read_parquet(answers) else sectors_agree
    agree(outputs, answers)


if __name__ == "__main__":
    main(*sys.argv[1:])
