import numpy as np
import pandas as pd
import pytest

from scenarios.chain import Chain, open_case
from scenarios.tasks.annuity_fit import fit_annuities

MATURITIES = ["6M", "1Y", "5Y", "10Y", "30Y"]


def flat_curves(dates=72, frequency="ME"):
    """Continuous rates, the same at every maturity, so that an annuity's price is 1 / (x + rate)."""
    rates = 0.02 + np.cumsum(np.random.default_rng(1).normal(0, 0.001, dates))
    index = pd.date_range("2010-01-01", periods=dates, freq=frequency, name="date")
    return pd.DataFrame(dict.fromkeys(MATURITIES, rates), index)


@pytest.mark.parametrize(
    ("rates", "frequency", "periods"), [("continuous", "ME", 12), ("annual", "QE", 4), ("par", "YE", 1)]
)
def test_flat_curves_give_the_closed_form(tmp_path, rates, frequency, periods):
    curves = flat_curves(frequency=frequency)
    (curves if rates == "continuous" else np.expm1(curves)).to_csv(tmp_path / "curves.csv")
    parameters = fit_annuities(tmp_path / "curves.csv", rates=rates)["parameters"]
    levels = -np.log(curves["1Y"] + 1 / 10)
    assert parameters["volatilities"][9] == pytest.approx(levels.diff().std() * np.sqrt(periods))
    assert parameters["asymptotic_volatilities"][9] == pytest.approx(levels.std())


def test_a_french_file_in_any_order_reads_the_same(tmp_path):
    curves = flat_curves()
    curves.to_csv(tmp_path / "clean.csv")
    french = (100 * curves.iloc[::-1, ::-1]).add_suffix(" (%)")
    french.to_csv(tmp_path / "french.csv", sep=";", decimal=",", date_format="%d/%m/%Y")
    clean, other = (fit_annuities(tmp_path / name, frequency="quarterly") for name in ("clean.csv", "french.csv"))
    assert clean["history"]["observations"] == 24
    np.testing.assert_allclose(other["parameters"]["volatilities"], clean["parameters"]["volatilities"])


def test_the_ecbs_curves_of_the_papers_years_give_its_tables(shared_data):
    run = fit_annuities(shared_data / "history" / "ecb_spot_monthly.csv", rates="continuous", last_year=2015)
    lives = run.tables["lives"]
    np.testing.assert_allclose(lives["asymptotic_volatility"], lives["published_asymptotic_volatility"], rtol=0.04)
    np.testing.assert_allclose(lives["volatility"][4:], lives["published_volatility"][4:], rtol=0.06)
    assert run["variance_shares"]["returns"] == pytest.approx([0.9553, 0.0410, 0.0033], abs=0.011)
    assert run["variance_shares"]["levels"] == pytest.approx([0.9892, 0.0099, 0.0009], abs=0.005)


def test_a_saved_fit_serves_a_case(alm, tmp_path):
    flat_curves().to_csv("curves.csv")
    result = alm("esg", "fit", "annuity", "curves.csv", "--window", 2, "--save", "fit.toml", "--out", "run")
    assert "2014-01-31  2015-12-31" in result.stdout
    assert "Stability across windows" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    (tmp_path / "case.toml").write_text('extends = ["reference", "fit.toml"]')
    model = Chain().economy(open_case("case.toml")).rates
    assert model.volatilities.volatilities.tolist() == fit_annuities("curves.csv")["parameters"]["volatilities"]


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda curves: curves.drop(curves.index[30]), [], "gap or an uneven step"),
        (lambda curves: curves.assign(**{"5Y": curves["5Y"].drop(curves.index[9])}), [], "2010-10-31 has no value"),
        (lambda curves: curves[:20], [], "too short: it has 20 monthly curves"),
        (lambda curves: curves[["1Y", "10Y"]], [], "needs 3 maturities or more"),
        (lambda curves: curves * 0 + 0.02, [], "hardly move"),
        (lambda curves: curves - 0.05, [], "no finite price"),
        (lambda curves: curves.assign(**{"30Y": 0.2}), ["--rates", "par"], "give a bond a negative price"),
        (lambda curves: curves, ["--window", 10], "would hold 120 curves"),
        (lambda curves: curves, ["--rates", "swap"], "rates"),
        (lambda curves: curves, ["--method", "likelihood"], "do not apply"),
    ],
)
def test_bad_input_is_told_why(alm, spoil, options, message):
    spoil(flat_curves()).to_csv("curves.csv")
    result = alm("esg", "fit", "annuity", "curves.csv", *options)
    assert result.status == 2 and message in result.stderr


def test_options_for_curves_are_refused_to_other_models(alm):
    assert "annuity model alone" in alm("esg", "fit", "vasicek", "rates.csv", "--window", 5).stderr
