"""Sound scenario tables and the faults to put in them, for tests and benchmarks."""

from dataclasses import replace
from typing import Any

import numpy as np

from esg.economy import Economy
from esg.generator import GeneratedPaths
from esg.settings import Simulation
from esg.table import ScenarioTable, TableNeeds, concatenate
from esg.validation.martingales import deflated

NEEDS = TableNeeds(31, inflation=True, real_maturities=11, ratings=("BBB",))


def table_of(economy: Economy, **simulation: Any) -> ScenarioTable:
    paths = GeneratedPaths(economy, Simulation(**simulation), NEEDS)
    return concatenate([paths.block(index) for index in range(len(paths.block_sizes()))])


def equity_drift(table: ScenarioTable) -> ScenarioTable:
    return replace(table, equity=table.equity * 1.005 ** np.arange(table.horizon() + 1))


def late_deflator(table: ScenarioTable) -> ScenarioTable:
    assert table.deflator is not None
    return replace(table, deflator=np.hstack([table.deflator[:, :1], table.deflator[:, :-1]]))


def halved_equity_volatility(table: ScenarioTable) -> ScenarioTable:
    """The deflated index stays a martingale, so only its options can tell."""
    returns = np.diff(np.log(deflated(table, table.equity)), prepend=0)
    halved = (returns - returns.mean(axis=0)) / 2 - returns.var(axis=0) / 8
    return replace(table, equity=np.exp(halved.cumsum(axis=1)) / table.deflator)
