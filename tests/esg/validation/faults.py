"""Faults put into a sound table, and how often they are found: `python -m tests.esg.validation.faults SEEDS`."""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np

from esg.generator import GeneratedPaths
from esg.settings import Simulation
from esg.table import TableNeeds, concatenate
from esg.validation import validate
from tests.esg.markets import economy_with, market

NEEDS = TableNeeds(31, inflation=True, real_maturities=11, ratings=("BBB",))


def table_of(economy, **simulation):
    paths = GeneratedPaths(economy, Simulation(**simulation), NEEDS)
    return concatenate([paths.block(index) for index in range(len(paths.block_sizes()))])


def equity_drift(table):
    return replace(table, equity=table.equity * 1.005 ** np.arange(table.horizon() + 1))


def late_deflator(table):
    return replace(table, deflator=np.hstack([table.deflator[:, :1], table.deflator[:, :-1]]))


def halved_equity_volatility(table):
    """The deflated index stays a martingale, so only its options can tell."""
    returns = np.diff(np.log(table.deflator * table.equity), prepend=0)
    halved = (returns - returns.mean(axis=0)) / 2 - returns.var(axis=0) / 8
    return replace(table, equity=np.exp(halved.cumsum(axis=1)) / table.deflator)


FAULTS = (equity_drift, late_deflator, halved_equity_volatility)


def measure(seeds, rates="ddlmm", equity="bsdv"):
    economy, passes, runs = economy_with(rates={"model": rates}, equity={"model": equity}), Counter(), Counter()
    for seed in range(1, int(seeds) + 1):
        sobol, mersenne = (table_of(economy, seed=seed, generator=name) for name in ("sobol", "mersenne"))
        trials = {"Sobol": (sobol, "model"), "Mersenne": (mersenne, "model")}
        trials["Sobol, imported with no replicates"] = replace(sobol, replicate=None), "market"
        # Independent paths judged against the market are where a fault is hardest to find.
        if seed % 5 == 0:
            trials |= {fault.__name__: (fault(mersenne), "market") for fault in FAULTS}
        for name, (table, against) in trials.items():
            runs[name] += 1
            passes[name] += validate(table, market(), economy, against=against).passed
        yield "; ".join(f"{name}: {passes[name]} of {count} pass" for name, count in runs.items())


if __name__ == "__main__":
    for line in measure(*sys.argv[1:]):
        sys.stdout.write(line + "\n")
        sys.stdout.flush()
