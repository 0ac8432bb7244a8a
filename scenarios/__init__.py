"""What the user runs. Each function gives a `Run`: headline figures, and pandas tables.

Names load on first use, so that `alm --help` imports neither numba nor pandas.
"""

import functools
import pkgutil
from typing import Any

_HOMES = {
    "InputError": "scenarios.findings",
    "Run": "scenarios.run",
    "assess_solvency": "scenarios.solvency.calculation",
    "build_curve": "scenarios.curves.running",
    "calibrate": "scenarios.generation",
    "campaign": "scenarios.campaigns.running",
    "check": "scenarios.checking",
    "cluster": "scenarios.chain.cluster",
    "compare_measures": "scenarios.real_world.deflators",
    "compare_real_world": "scenarios.real_world.comparison",
    "consolidate": "scenarios.book.funds",
    "explain": "scenarios.book.explanation",
    "fit": "scenarios.real_world.fitting",
    "fit_annuities": "scenarios.annuity_fit",
    "generate": "scenarios.generation",
    "generate_real_world": "scenarios.real_world.world",
    "group": "scenarios.grouping.run",
    "historical_correlations": "scenarios.correlations",
    "import_book": "scenarios.authoring",
    "init": "scenarios.authoring",
    "market_ufrs": "scenarios.curves.market_ufrs",
    "project": "scenarios.real_world.plan",
    "project_ufr": "scenarios.curves.ufr_path",
    "read_run": "scenarios.run_folder",
    "study_annuity": "scenarios.studies.annuity",
    "study_backtest": "scenarios.studies.backtest",
    "study_convergence": "scenarios.studies.convergence",
    "study_history": "scenarios.studies.history",
    "study_movement": "scenarios.studies.movement",
    "study_regimes": "scenarios.studies.regimes",
    "study_shift": "scenarios.studies.shift",
    "study_ufr": "scenarios.solvency.ufr",
    "validate": "scenarios.validation",
    "value": "scenarios.valuation",
}
__all__ = list(_HOMES)


@functools.cache
def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scenarios' has no attribute {name!r}")
    found = pkgutil.resolve_name(f"{_HOMES[name]}:{name}")
    if isinstance(found, type) or name == "cluster":
        return found
    from scenarios.inputs.kept import reading_once

    function = reading_once()(found)
    function.__module__ = __name__  # where pickle must look for it
    return function
