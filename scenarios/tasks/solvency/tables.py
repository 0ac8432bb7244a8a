"""The tables of a solvency run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from alm.solvency.assessment import Assessment
from alm.solvency.position import FLOWS
from alm.solvency.published import TOTALS, recompute
from alm.solvency.regulation.regimes import Regime
from alm.solvency.run_off import ancestry, driver_of
from alm.solvency.templates import Row
from alm.solvency.tree import BSCR, RISKS, Charge, Risk
from scenarios.chain.capital.curves import Basis


def modules(
    charges: Mapping[str, Charge], given: Mapping[str, object], missing: Mapping[str, str], widths: Mapping[str, float]
) -> pd.DataFrame:
    """The charge of every risk. One that is not modelled has no amount, and one with no exposure has zero."""
    rows = []
    for risk, depth in BSCR.walk():
        status = _status(risk, charges, given, missing)
        gross, net = charges.get(risk.name, (0.0, 0.0) if status == "no exposure" else (np.nan, np.nan))
        rows.append(
            {"name": risk.name, "label": risk.label, "parent": "".join(ancestry(risk.name)[1:2]), "depth": depth}
            | {"article": risk.article, "status": status, "gross": float(gross), "net": float(net)}
            | {f"{side}_ci95": widths.get(f"{risk.name}.{side}", np.nan) for side in Charge._fields}
            | {"note": missing.get(risk.name, "")}
        )
    return pd.DataFrame(rows)


def _status(risk: Risk, charges: Mapping[str, Charge], given: Mapping[str, object], missing: Mapping[str, str]) -> str:
    incomplete = any(part.name in missing for part, _ in risk.walk())
    if risk.name in given:
        return "given"
    if risk.name in charges:
        return "calculated"
    if set(ancestry(risk.name)) & set(given):
        return "within a given amount"
    return "not modelled" if incomplete else "no exposure"


def lines(assessment: Assessment) -> pd.DataFrame:
    rows = [
        {"line": line.name, "business": line.business, "statutory": line.provision}
        | {kind: line.values[kind] * (-1 if kind == "premiums" else 1) + 0.0 for kind in FLOWS}
        | {"best_estimate": line.best_estimate, "risk_margin": assessment.risk_margins[line.name]}
        for line in assessment.position.lines
    ]
    return pd.DataFrame(rows)


def run_off(assessment: Assessment) -> pd.DataFrame:
    """The reference undertaking's net charges, by year."""
    future = assessment.reference_capital
    charges = {name: future.charges[name].net for name in ("life", "health", "non_life") if name in future.charges}
    table = pd.DataFrame({"year": np.arange(len(future.scr)), **charges})
    table = table.assign(operational=future.operational, scr=future.scr)
    return table[(table["scr"][::-1].cummax()[::-1] > 1e-9 * future.scr.max()) | (table["year"] == 0)]


def drivers(assessment: Assessment) -> pd.DataFrame:
    charges = assessment.reference_capital.charges
    names = [name for name in charges if name in assessment.reference.stated_charges and np.any(charges[name].net)]
    rows = [(name, driver_of(name, assessment.company.drivers)) for name in (*names, "operational")]
    return pd.DataFrame(rows, columns=["risk", "driver"])


def curves(basis: Basis, regime: Regime) -> pd.DataFrame:
    years = np.arange(1, 101)
    named = {"used": basis.curve, "basic": basis.basic} | basis.shocked(regime)
    return pd.DataFrame({"maturity": years} | {name: curve.spot(years) for name, curve in named.items()})


def template(rows: list[Row]) -> pd.DataFrame:
    cells = pd.DataFrame([row.cells for row in rows], dtype=float).sort_index(axis=1) + 0.0
    return pd.concat([pd.DataFrame([row[:2] for row in rows], columns=["row", "label"]), cells], axis=1)


def published(stated: Mapping[str, float], regime: Regime, own: Mapping[str, float | None]) -> pd.DataFrame:
    """Each published amount, beside that amount aggregated again from its published parts, and the case's own."""
    found = recompute(stated, regime)
    names = [name for name in (*RISKS, *TOTALS) if name != "diversified" and (name in stated or name in found)]
    table = pd.DataFrame({"name": names, "published": map(stated.get, names), "recomputed": map(found.get, names)})
    table = table.assign(own=list(map(own.get, names))).astype(dict.fromkeys(("published", "recomputed", "own"), float))
    return table.assign(gap=table["recomputed"] - table["published"])
