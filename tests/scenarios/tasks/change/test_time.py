import datetime

import pandas as pd
import pytest

import vifalm
from scenarios.tasks.change.closing import years_between
from tests.scenarios.tasks.change.test_compare import FEW, check_sums, names
from tests.scenarios.tasks.test_value import EXAMPLE


@pytest.fixture(scope="module")
def rolled(tmp_path_factory):
    return str(vifalm.roll("starter", tmp_path_factory.mktemp("rolled"), FEW)["case"])


def dated(date, **keys):
    return {"extends": "reference", "valuation_date": date, "market.curve.date": date, **keys}


def on_a_table(date):
    return {"extends": str(EXAMPLE), "valuation_date": date}


def codes(run):
    return [finding["code"] for finding in run.findings]


@pytest.mark.parametrize(
    ("start", "end", "years"),
    [("2025-12-31", "2026-03-31", 0.25), ("2024-02-29", "2025-02-28", 1), ("2025-09-30", "2024-03-31", -1.5)],
)
def test_time_is_counted_in_months(start, end, years):
    assert years_between(*map(datetime.date.fromisoformat, (start, end))) == years


def test_a_rolled_case_is_all_unwinding_and_an_edit_adds_its_step(rolled):
    run = vifalm.compare("starter", rolled, FEW)
    assert names(run) == ["unwinding"]
    assert {change["step"] for change in run.changed_inputs} == {"unwinding"}
    accounts = run.tables["expected_accounts"]
    interest = run.old["best_estimate"] * accounts["one_year_rate"][0]
    assert run.total["best_estimate"] == pytest.approx(interest - run.expected_flows["benefits_and_expenses"], rel=0.2)

    points = pd.read_csv(rolled.replace("case.toml", "model_points.csv"))
    written = points.tail(1).assign(id="new", seniority=0.5, reserve=1e6, unit_reserve=0)
    keys = {"liabilities.model_points": pd.concat([points, written]), "liabilities.expense_rate": 0.002}
    edited = vifalm.compare("starter", {"extends": rolled, **keys}, FEW)
    assert names(edited) == ["unwinding", "new_business", "assumptions"]
    assert edited.steps[0]["vif"] == pytest.approx(run.total["vif"])
    check_sums(edited)


def test_a_quarter_takes_a_quarter_of_the_years_unwinding():
    quarter, year = (vifalm.compare(on_a_table("2020-12-31"), on_a_table(end)) for end in ("2021-03-31", "2021-12-31"))
    assert names(quarter) == names(year) == ["unwinding", "liabilities", "assets", "scenarios"]
    for name in ("vif", "best_estimate"):
        assert quarter.steps[0][name] == pytest.approx(year.steps[0][name] / 4)
    assert quarter.expected_flows == pytest.approx({name: flow / 4 for name, flow in year.expected_flows.items()})
    assert "part_of_a_year" in codes(quarter)
    check_sums(quarter)


def test_passing_the_reform_restates_the_old_closing_on_the_new_curve():
    old = dated("2026-12-31")
    run = vifalm.compare(old, dated("2027-12-31"), FEW)
    assert names(run)[:2] == ["regime", "unwinding"]
    restated = vifalm.value(old | {"curve.method": "solvency-2027"}, FEW)
    assert run.steps[0]["vif"] == pytest.approx(restated.vif - run.old["vif"])


def test_time_that_cannot_be_rolled_gives_a_caution():
    later = {"extends": "protection", "valuation_date": "2017-12-31", "curve.ufr": 0.03}
    for old, new, code in (("protection", later, "not_rolled"), (later, "protection", "closings_reversed")):
        run = vifalm.compare(old, new)
        assert "unwinding" not in names(run)
        assert code in [caution.code for caution in run.cautions]
        check_sums(run)
