"""`alm study real-world`: Ahlgrim beside Brennan-Xia, each at its own level (Kamega 2015, §2.5)."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from esg.real_world import RealWorldPaths, World
from esg.real_world.model import RateModel
from esg.settings import Simulation
from esg.table import TableNeeds
from scenarios.case.loading import parse
from scenarios.case.real_world import EstimationKeys
from scenarios.common.findings import Findings, blaming
from scenarios.runs.run import Run
from scenarios.tasks.real_world.fans import LONG_MATURITY, fan_table, scenario_series
from scenarios.tasks.real_world.fitting import load_model

COMPARED = ("ahlgrim", "brennan-xia")
_SIMULATION = Simulation(paths=10_000, horizon=30)  # the paper's
_YEARS_SHOWN = (1, 5, 30)


def compare_real_world(
    history: str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any] | None = None, **keys: Any
) -> Run:
    """Simulate the models of Ahlgrim and of Brennan and Xia, and return their distributions side by side.

    The models take the parameters of Kamega (2015), or are both estimated on `history`. `keys` choose the years and the
    frequency of that history.
    """
    settings, findings = parse(EstimationKeys, {"history": history, **keys}, "alm study real-world"), Findings()
    models, fans, parameters = [], [], []
    for name in COMPARED:
        fitted = load_model(name, settings, name, findings)
        model = fitted.estimation.model
        assert isinstance(model, RateModel)
        with blaming(name):
            paths = RealWorldPaths(World(model), _SIMULATION, TableNeeds(LONG_MATURITY, inflation=True))
            blocks = [scenario_series(paths.block(index)) for index in range(len(paths.block_sizes()))]
        # Brennan-Xia has no property.
        fans.append(fan_table(blocks).query("quantity != 'property_return'").assign(model=name))
        models.append(fitted.record())
        parameters.append(fitted.parameter_table())
    tables = {"fans": pd.concat(fans, ignore_index=True), "parameters": pd.concat(parameters, ignore_index=True)}
    shown = tables["fans"][tables["fans"]["year"].isin(_YEARS_SHOWN)]
    moments = shown.pivot_table(["mean", "deviation"], ["quantity", "year"], "model", sort=False)
    tables["moments"] = moments.set_axis([f"{name}_{moment}" for moment, name in moments], axis=1).reset_index()
    summary = {
        "simulation": {"paths": _SIMULATION.paths, "horizon": _SIMULATION.horizon},
        "models": models,
        "moments": tables["moments"].to_dict("records"),
        "warnings": list(dict.fromkeys(findings.warnings)),
    }
    return Run("real_world_comparison", summary, tables, settings)
