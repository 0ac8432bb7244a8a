"""Correlations estimated on the user's histories (Schaeffer 2022, §2.5.1)."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from esg.correlation import OBSERVABLES, estimate_correlations
from scenarios.common.findings import Findings, InputError, blaming
from scenarios.common.frames import with_files
from scenarios.common.source import Source
from scenarios.inputs import read_history
from scenarios.runs.run import Run


def historical_correlations(histories: Sequence[str | pd.DataFrame]) -> Run:
    """Estimate the correlations between the observables from their histories, and return them in a run.

    Each of `histories` is a file or a DataFrame whose columns are named as the observables, or a text of the form
    `OBSERVABLE=FILE[@COLUMN]`.
    """
    findings, histories = Findings(), [str(with_files(history, "history")) for history in histories]
    series: dict[str, pd.Series] = {}
    for history in histories:
        with findings.collecting(history):
            for name, levels in _series(history, findings).items():
                if name in series:
                    raise ValueError(f"{name} is given twice. Keep one history of it.")
                if "rate" in name and levels.abs().max() > 0.5:
                    raise ValueError(f"{name} reaches {levels.abs().max():g}. Write rates as 0.025 or 2.5%.")
                series[name] = levels
    findings.raise_errors()
    joined = pd.concat(series, axis=1, sort=True)
    with blaming(", ".join(histories)):
        estimates = estimate_correlations(joined.index.to_numpy(), {name: joined[name].to_numpy() for name in joined})
        if not estimates:
            raise ValueError("no pair can be formed. Give equity, property or real_rate, and another observable.")
    summary = {
        "correlations": {key: value for key, (value, _) in estimates.items()},
        "ci95": {key: _fisher_interval(*estimate) for key, estimate in estimates.items()},
        "moves": {key: moves for key, (_, moves) in estimates.items()},
        "warnings": findings.warnings,
    }
    return Run("correlations", summary, {})


def _series(history: str, findings: Findings) -> dict[str, pd.Series]:
    name, equals, file = history.partition("=")
    if not equals or Path(history).exists():
        frame = read_history(Source(file=Path(history)), findings).set_index("date")
        found = {str(column).strip().lower(): frame[column] for column in frame}
        if unknown := [column for column in found if column not in OBSERVABLES]:
            raise ValueError(f'column "{unknown[0]}" is none of {", ".join(OBSERVABLES)}. Or write equity={history}.')
        return found
    if name not in OBSERVABLES:
        raise ValueError(f"{name} is none of {', '.join(OBSERVABLES)}.")
    file, _, column = (file, "", "") if Path(file).exists() or "@" not in file else file.rpartition("@")
    frame = read_history(Source(file=Path(file)), findings).set_index("date")
    if column not in frame and (column or frame.shape[1] != 1):
        raise InputError(f"{history}: name one of its columns, as {name}={file}@COLUMN. It has {', '.join(frame)}.")
    return {name: frame[column] if column else frame.iloc[:, 0]}


def _fisher_interval(correlation: float, moves: int) -> list[float]:
    centre = np.arctanh(np.clip(correlation, -1 + 1e-15, 1 - 1e-15))
    return list(np.tanh(centre + np.array([-1.96, 1.96]) / np.sqrt(moves - 3)))
