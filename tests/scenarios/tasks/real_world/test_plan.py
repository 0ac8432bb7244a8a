import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import alm as engine
from esg.real_world import MODELS
from esg.real_world.model import EquityModel
from esg.tail_risk import tail_risk
from reports.writing import build_document
from scenarios.chain import open_case
from scenarios.common.plain import plain
from scenarios.tasks.real_world.comparison import compare_real_world
from scenarios.tasks.real_world.deflators import compare_measures
from scenarios.tasks.real_world.plan import project
from scenarios.tasks.real_world.world import generate_real_world, load_world
from tests.esg.real_world import histories
from tests.esg.real_world.test_estimation import KNOWN

FEW = {"simulation.paths": 300}


def document(run):
    return build_document(run.kind, plain(run.summary), run.tables)


def test_tail_risk_of_a_normal_law():
    found = tail_risk(np.random.default_rng(1).standard_normal(100_000), 0.99)
    assert found.var_low < norm.ppf(0.99) < found.var_high
    assert abs(found.tvar - norm.pdf(norm.ppf(0.99)) / 0.01) < found.tvar_ci95 < 0.04


@given(st.lists(st.floats(-1e6, 1e6), min_size=20, max_size=20))
def test_var_and_tvar_are_read_in_the_worst_losses(losses):
    found, worst = tail_risk(np.array(losses), 0.9), sorted(losses)[-3:]
    assert (found.var, found.tvar) == pytest.approx((worst[0], np.mean(worst[1:])), abs=1e-6)


def test_the_reference_plan_as_it_stands(alm, tmp_path):
    outcome = alm("project", "reference", "--out", "plan")
    assert outcome.status == 0
    assert "Ahlgrim scenarios: 3,000 paths, 10 years" in outcome.stdout
    assert "they are expected at their forwards" in (tmp_path / "plan/report.html").read_text()
    fans = pd.read_parquet(next((tmp_path / "plan").rglob("fans.parquet")))
    assert {"result", "served_rate", "ppe", "unrealised_gain_rate"} < set(fans["quantity"])


def test_the_plans_figures_are_those_of_the_yearly_accounts():
    """One year more is projected here, so that no liquidation falls within the plan."""
    run, inputs = project("reference", FEW), open_case("reference", FEW)
    table = load_world(inputs).paths(inputs.book.needs(), 11).table()
    results = engine.project(inputs.book, table, ["result"]).accounts["result"][:, 1:11]
    injections = np.maximum(-results, 0).sum(axis=1)
    assert 0 < run["injection_chance"] == np.mean(injections > 0)
    assert (run["total_result"], run["injections"]) == pytest.approx((results.sum(axis=1).mean(), injections.mean()))
    risk = run.tables["risk"].set_index(["of", "confidence"])
    assert risk["tvar"]["injections", 0.95] == pytest.approx(np.sort(injections)[-15:].mean())
    assert run.tables["paths"].equals(project("reference", FEW, threads=1).tables["paths"])


def test_an_allocation_gives_what_the_case_would_with_it():
    mix = {"cash": 0.03, "equity": 0.3, "bonds": 0.61, "property": 0.06}
    own, bold = project("reference", FEW | {"real_world.allocations": {"bold": mix}})["allocations"]
    alone = project("reference", FEW | {"assets.allocation": mix, "real_world.allocations": {}})
    assert (bold["gain"], bold["tvar"]) == (alone["allocations"][0]["gain"], alone["allocations"][0]["tvar"])
    assert bold["served_rate"] > own["served_rate"]
    assert bold["tvar"] > own["tvar"]


@pytest.mark.parametrize("name", MODELS)
def test_every_model_goes_from_a_history_to_a_table_to_a_plan(alm, tmp_path, name):
    simulate, changes, _, _ = KNOWN[name]
    series = histories.simulated(simulate, MODELS[name]().overridden(changes), 1, 1, 200).series
    growth = ("inflation", "expected_inflation", "equity_return", "property_growth")
    columns = {key: np.expm1(values) if key in growth else values for key, values in series.items()}
    pd.DataFrame({"year": np.arange(1821, 2021), **columns}).to_csv(tmp_path / "history.csv", index=False)
    section = "real_world.equity" if issubclass(MODELS[name], EquityModel) else "real_world"
    small = "extends = {}\nsimulation = {{ paths = 20, horizon = 5 }}\n"
    (tmp_path / "case.toml").write_text(
        small.format('"reference"') + f'[{section}]\nmodel = "{name}"\nhistory = "history.csv"'
    )
    plan = project("case.toml")

    generate_real_world("case.toml", "table.parquet")
    on_table = project("case.toml", {"market.scenarios": "table.parquet"})
    assert on_table["gain"] == pytest.approx(plan["gain"], rel=1e-4)

    if name in ("ahlgrim", "hardy"):
        assert alm("esg", "fit", name, "history.csv", "--save", "fit.toml", "--json").status == 0
        (tmp_path / "saved.toml").write_text(small.format('["reference", "fit.toml"]'))
        assert project("saved.toml")["gain"] == plan["gain"]


def test_a_table_is_valued_only_if_it_has_deflators(alm):
    small = ["--set", "simulation.paths=50", "--set", "simulation.horizon=5", "--json"]
    keys = {"simulation.paths": 50, "simulation.horizon": 5}
    written = generate_real_world("reference", "plain.csv", keys)
    assert "Ahlgrim model gives none" in " ".join(written["warnings"])
    refused = alm("value", "--set", "market.scenarios=plain.csv", *small)
    assert refused.status == 2
    assert "no deflator. Real-world returns hold risk premiums" in refused.stderr
    generate_real_world("reference", "deflated.csv", keys | {"real_world.model": "brennan-xia"})
    valued = alm("value", "--set", "market.scenarios=deflated.csv", *small).json
    study = alm("study", "deflators", *small).json
    assert valued["best_estimate"] == pytest.approx(study["best_estimate"]["real_world"])
    assert valued["ci95"]["best_estimate"] == pytest.approx(study["best_estimate"]["real_world_ci95"])
    assert "The check is weak" in " ".join(study["warnings"])


def test_real_world_deflators_give_the_risk_neutral_best_estimate():
    keys = {"simulation.paths": 8000, "real_world.model": "vasicek", "real_world.parameters.price_of_risk": -0.1}
    run = compare_measures("reference", keys)
    for figure, precision in (("best_estimate", 35), ("pvfp", 3)):
        assert abs(run[figure]["difference"]) < 1.5 * run[figure]["difference_ci95"] < 1.5 * precision
    assert run["agree"]
    assert document(run).headlines[-1].value == "yes"


def test_the_two_integrated_models_reach_their_long_run_means():
    run = compare_real_world()
    last = run.tables["moments"].set_index(["quantity", "year"]).loc["inflation", 30]
    # The mean of a lognormal law, with the long-run variance of Ahlgrim's inflation.
    expected = np.expm1(0.051 + 0.026**2 / (4 * 0.261))
    assert abs(last["ahlgrim_mean"] - expected) < 4 * last["ahlgrim_deviation"] / 10_000**0.5
    assert last["brennan-xia_deviation"] > last["ahlgrim_deviation"]
    assert document(run).title == "Ahlgrim and Brennan-Xia"


def test_a_view_on_rates_that_the_market_overrules_is_pointed_out():
    view = {"simulation.paths": 5, "real_world.parameters.real.long.mean": 0.0}
    assert "whatever real.long.mean may be" in " ".join(project("reference", view).cautions)
    low, high = (project("reference", keys | {"real_world.level": "model"}) for keys in (view, {"simulation.paths": 5}))
    assert low["served_rate"] < high["served_rate"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["project", "--set", "real_world.model=hardy"], "Set real_world.equity.model"),
        (["project", "--set", "real_world.parameters.inflation.sped=1"], "Did you mean inflation.speed?"),
        (["project", "--set", "real_world.parameters.correlations.inflation_long=0.9"], "cannot hold together"),
        (["project", "--set", "real_world.allocations.half.bonds=0.5"], "allocations.half: the weights sum to 0.5"),
        (["project", "--set", "real_world.horizon=1000"], "real_world.horizon"),
        (["project", "protection"], "is not projected on scenarios"),
        (["study", "deflators", "--set", "real_world.model=cir"], "a valuation needs deflators"),
        (["study", "deflators", "--set", "simulation.paths=1"], "at least 2 paths"),
    ],
)
def test_bad_keys_are_refused_by_name(alm, arguments, message):
    outcome = alm(*arguments, "--json")
    assert outcome.status == 2
    assert message in outcome.stderr
