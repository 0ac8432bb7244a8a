from typing import get_args

import numpy as np
import pandas as pd
import pytest

from esg.real_world import MODELS
from reports.writing import build_document
from scenarios.case.real_world import EquityModelName, RateModelName
from scenarios.common.plain import plain
from scenarios.tasks.real_world.fitting import fit
from tests.esg.real_world import histories


@pytest.fixture
def rates():
    values = histories.vasicek(MODELS["vasicek"](speed=1.0), np.random.default_rng(1), 1 / 12, 240)["short_rate"]
    return pd.DataFrame({"date": pd.date_range("2000-01-31", periods=240, freq="ME"), "eonia": values})


def written(frame, tmp_path, **options):
    frame.to_csv(tmp_path / "history.csv", index=False, **options)
    return tmp_path / "history.csv"


def test_cases_can_name_every_model():
    assert {*get_args(RateModelName), *get_args(EquityModelName)} == set(MODELS)


def test_a_files_only_series_is_regressed_on_its_last_value(alm, rates, tmp_path):
    found = alm("esg", "fit", "vasicek", written(rates, tmp_path), "--set", "start=0.01", "--json").json
    slope, constant = np.polyfit(rates["eonia"][:-1], rates["eonia"][1:], 1)
    expected = {"speed": -12 * np.log(slope), "mean": constant / (1 - slope), "start": 0.01}
    assert {name: found["parameters"][name] for name in expected} == pytest.approx(expected)
    assert [test["name"] for test in found["equations"][0]["tests"]] == [
        "Mean",
        "Breusch-Godfrey",
        "ARCH",
        "Jarque-Bera",
    ]


def test_a_french_file_in_percent_and_in_reverse_reads_like_a_clean_one(rates, tmp_path):
    clean = fit("vasicek", written(rates, tmp_path))["parameters"]
    french = pd.DataFrame({"Mois": rates["date"].dt.strftime("%d/%m/%Y"), "Taux court (%)": 100 * rates["eonia"]})
    saved = written(french[::-1], tmp_path, sep=";", decimal=",", encoding="cp1252")
    assert fit("vasicek", saved)["parameters"] == pytest.approx(clean)


def test_a_daily_index_is_thinned_to_whole_months(tmp_path):
    days = pd.bdate_range("2001-01-20", "2011-03-10")
    index = pd.Series(100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, len(days)))), days)
    run = fit(
        "black-scholes", written(index.rename_axis("date").reset_index(name="CAC"), tmp_path), frequency="monthly"
    )
    returns = np.log(index[:"2011-02"].resample("ME").last()).diff()
    assert (run["history"]["first"], run["history"]["last"]) == ("2001-02-28", "2011-02-28")
    assert run["parameters"]["volatility"] == pytest.approx(returns.std() * 12**0.5)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (
            lambda frame: frame.drop(index=[30, 31]),
            [],
            "row 32: there is a gap or an uneven step in the monthly dates: 2002-09-30 follows 2002-06-30",
        ),
        (
            lambda frame: frame.assign(eonia=frame["eonia"].mask(frame.index == 30)),
            [],
            'row 32, column "eonia": there is a gap: 2002-07-31',
        ),
        (lambda frame: frame[:12], [], "too short: it gives 12 observations"),
        (lambda frame: frame, ["--from", 2030], "The file runs from 2000 to 2019"),
        (lambda frame: frame.assign(other=1), [], "needs a column for short_rate"),
        (lambda frame: frame.assign(eonia=100 * frame["eonia"]), [], "or put (%) in the header"),
        (lambda frame: frame, ["--set", "men=0.02"], "Did you mean mean?"),
        (lambda frame: frame, ["--column", "eonia"], "as in --column short_rate=eonia"),
    ],
)
def test_a_faulty_history_gets_a_clear_message(alm, rates, tmp_path, change, options, message):
    outcome = alm("esg", "fit", "vasicek", written(change(rates), tmp_path), *options, "--json")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert message in outcome.stderr


@pytest.mark.parametrize("name", ["ahlgrim", "brennan-xia", "vasicek", "cir", "hull-white-2f", "black-karasinski"])
def test_french_history_gives_the_defaults_within_two_standard_errors(shared_data, name):
    """The integrated models' defaults are Kamega's, on other data for the same years; the others' come from here."""
    held = {"shift": 0.02} if name == "black-karasinski" else {}
    run = fit(name, shared_data / "history/jst_france_annual.csv", first_year=1955, last_year=2005, parameters=held)
    table = run.tables["parameters"].dropna().set_index("parameter")
    scores = ((table["estimate"] - table["default"]) / table["standard_error"]).abs()
    # This source's equity index is more volatile than Friggit's.
    assert scores.drop("equity.volatility", errors="ignore").max() < (2 if "equity.drift" in scores else 0.1)
    assert run["history"]["observations"] == 51
    assert build_document("fit", plain(run.summary), run.tables).title.startswith(f"The {MODELS[name].title}")


def test_hardys_defaults_are_those_of_the_cac_40(shared_data):
    run = fit("hardy", shared_data / "history/cac40_daily.csv", frequency="monthly", last_year=2025)
    assert run["parameters"] == pytest.approx(MODELS["hardy"]().parameters(), abs=1e-4)


def test_the_war_years_are_named_as_a_gap(alm, shared_data):
    outcome = alm("esg", "fit", "ahlgrim", shared_data / "history/jst_france_annual.csv", "--json")
    assert 'column "bill_rate": there is a gap: 1915-12-31' in outcome.stderr
