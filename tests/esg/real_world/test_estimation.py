import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import chdtr

from esg.real_world import MODELS, History, estimate_model
from esg.real_world.estimation.regression import CONSTANT, regress
from esg.real_world.estimation.residuals import residual_tests
from tests.esg.real_world import histories

KNOWN = {
    "vasicek": (histories.vasicek, {"speed": 0.8}, 1 / 4, 1000),
    "cir": (histories.cir, {"speed": 0.8, "volatility": 0.12}, 1 / 4, 600),
    "ho-lee": (histories.ho_lee, {"drift": 0.001}, 1 / 12, 300),
    "black-karasinski": (histories.black_karasinski, {"speed": 0.8}, 1 / 4, 1000),
    "hull-white-2f": (histories.hull_white, {"long.speed": 0.2, "short.speed": 0.6}, 1, 1000),
    "black-scholes": (histories.black_scholes, {}, 1 / 12, 600),
    "merton": (histories.merton, {"jump_rate": 1.0}, 1 / 12, 2000),
    "hardy": (histories.hardy, {}, 1 / 12, 1500),
    "ahlgrim": (histories.ahlgrim, {}, 1, 1000),
    "brennan-xia": (histories.brennan_xia, {}, 1 / 4, 2000),
}


@pytest.mark.parametrize(("name", "method"), [(name, method) for name in MODELS for method in MODELS[name].methods])
def test_each_estimator_recovers_known_parameters_within_its_standard_errors(name, method):
    simulate, changes, step, dates = KNOWN[name]
    model = MODELS[name]().overridden(changes)
    truth = model.parameters()
    held = {"shift": truth["shift"]} if "shift" in truth else {}
    scores = []
    for seed in range(4):
        history = histories.simulated(simulate, model, seed, step, dates)
        fit = estimate_model(MODELS[name], history, method, held).fit
        scores.append([(fit.estimates[key] - truth[key]) / error for key, error in fit.standard_errors.items()])
    conventions = ("start", "shift", "cash_rate", "periods", "price_of_risk")
    assert set(fit.standard_errors) == {key for key in truth if not key.endswith(conventions)}
    assert np.abs(scores).max() < 4.5
    assert np.abs(np.mean(scores, axis=0)).max() < 3.5 / 4**0.5
    # The errors are neither too wide nor too narrow.
    assert 1e-4 < chdtr(np.size(scores), np.square(scores).sum()) < 1 - 1e-4


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_tests_of_residuals_are_those_of_statsmodels():
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats import diagnostic, stattools

    rng = np.random.default_rng(1)
    values = np.cumsum(rng.standard_t(4, 120))
    equation = regress("rate", values[1:], {CONSTANT: 1.0, "last": values[:-1]}).equation
    result = OLS(values[1:], np.column_stack([np.ones(119), values[:-1]])).fit()
    found = {test.name: test.p_value for test in residual_tests(equation)}
    assert found["Breusch-Godfrey"] == pytest.approx(diagnostic.acorr_breusch_godfrey(result, nlags=1)[1])
    assert found["ARCH"] == pytest.approx(diagnostic.het_arch(result.resid, nlags=1)[1])
    assert found["Jarque-Bera"] == pytest.approx(stattools.jarque_bera(result.resid)[1])
    assert (equation.adjusted_r2, equation.fisher_p_value) == pytest.approx((result.rsquared_adj, result.f_pvalue))


@pytest.mark.parametrize("two_stages", [False, True])
@pytest.mark.parametrize("constant", ["plain", "weighted", "absent"])
def test_regressions_are_those_of_statsmodels(constant, two_stages):
    from statsmodels.regression.linear_model import OLS
    from statsmodels.sandbox.regression.gmm import IV2SLS

    first, second, noise, *errors = np.random.default_rng(2).normal(0.02, 0.01, (5, 40))
    regressors = {"plain": {CONSTANT: np.ones(40)}, "weighted": {CONSTANT: 1 + noise}, "absent": {}}[constant]
    regressors |= {"first": first, "second": second}
    observed, design = 0.3 * first - 0.2 * second + noise, np.column_stack(list(regressors.values()))
    instruments = np.column_stack([design[:, :-2], design[:, -2:] + np.transpose(errors)]) if two_stages else None
    ours = regress("rate", observed, regressors, instruments)
    theirs = (IV2SLS(observed, design, instruments) if two_stages else OLS(observed, design)).fit()
    assert ours.values == pytest.approx([*theirs.params, theirs.scale**0.5])
    assert ours.covariance[:-1, :-1] == pytest.approx(theirs.cov_params())
    assert [coefficient.p_value for coefficient in ours.equation.coefficients] == pytest.approx(theirs.pvalues)
    assert ours.equation.adjusted_r2 == pytest.approx(theirs.rsquared_adj)
    assert ours.equation.fisher_p_value == pytest.approx(theirs.f_test(np.eye(len(regressors))[-2:]).pvalue)


def test_regimes_show_as_arch_effects_until_the_model_has_them():
    history = histories.simulated(histories.hardy, MODELS["hardy"](), 1, 1 / 12, 3000)
    plain, switching = (estimate_model(MODELS[name], history).fit.equations[0] for name in ("black-scholes", "hardy"))
    assert [test.name for test in residual_tests(plain) if test.p_value < 0.01] == ["ARCH", "Jarque-Bera"]
    assert min(test.p_value for test in residual_tests(switching)) > 0.01


def test_hardys_likelihood_is_that_of_statsmodels():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    history = histories.simulated(histories.hardy, MODELS["hardy"](), 2, 1 / 12, 500)
    theirs = MarkovRegression(history.series["equity_return"], 2, switching_variance=True).fit()
    assert estimate_model(MODELS["hardy"], history).fit.log_likelihood == pytest.approx(theirs.llf, abs=1e-4)


def test_an_override_replaces_its_estimate_and_no_other():
    history = histories.simulated(histories.ahlgrim, MODELS["ahlgrim"](), 1, 1, 60)
    free = estimate_model(MODELS["ahlgrim"], history)
    expert = estimate_model(MODELS["ahlgrim"], history, overrides={"inflation.mean": 0.02})
    assert expert.model.parameters() == free.model.parameters() | {"inflation.mean": 0.02}
    assert expert.fit.estimates == free.fit.estimates


def test_a_series_that_does_not_revert_needs_the_experts_speed():
    rates = 0.01 * 1.05 ** np.arange(40) + np.random.default_rng(1).normal(0, 1e-4, 40)
    with pytest.raises(ValueError, match="does not revert to a mean"):
        estimate_model(MODELS["vasicek"], History({"short_rate": rates}))
    held = estimate_model(MODELS["vasicek"], History({"short_rate": rates}), overrides={"speed": 0.1})
    assert held.model.mean == pytest.approx(np.mean(rates[1:] - np.exp(-0.1) * rates[:-1]) / (1 - np.exp(-0.1)))


def test_a_doubtful_estimate_is_pointed_out():
    slow, fast = (MODELS["vasicek"](speed=speed) for speed in (0.001, 1.0))
    warnings = [
        estimate_model(MODELS["vasicek"], histories.simulated(histories.vasicek, model, 1, 1, 200)).fit.warnings
        for model in (slow, fast)
    ]
    assert "hardly shows a reversion: speed is" in warnings[0][0]
    assert warnings[1] == ()
    yields = History({"equity_return": np.random.default_rng(1).normal(0.05, 0.01, 200)}, 1 / 12)
    assert "Equity earns 59% a year over cash" in estimate_model(MODELS["black-scholes"], yields).fit.warnings[-1]


@pytest.mark.parametrize(
    ("name", "series", "options", "message"),
    [
        ("vasicek", {"short_rate": np.linspace(0, 0.1, 19)}, {}, "19 observations .* at least 20"),
        ("vasicek", {"short_rate": np.full(30, 0.02)}, {}, "constant"),
        ("cir", {"short_rate": np.full(30, 0.02)}, {}, "constant"),
        ("merton", {"equity_return": np.full(30, 0.02)}, {}, "constant"),
        ("cir", {"short_rate": np.linspace(-0.03, 0.02, 30)}, {}, "falls to -3.00%. Raise the parameter shift"),
        ("ahlgrim", {"short_rate": np.zeros(30)}, {}, "needs the series inflation, long_rate"),
        ("hardy", {"equity_return": np.zeros(30)}, {"method": "two-stage"}, "estimated by likelihood"),
        ("vasicek", {"short_rate": np.zeros(30)}, {"overrides": {"sped": 1}}, "Did you mean speed"),
        ("vasicek", {"short_rate": np.zeros(30)}, {"overrides": {"mean": 2.5}}, "between -1 and 1"),
    ],
)
def test_what_cannot_be_estimated_is_refused_with_the_cause(name, series, options, message):
    with pytest.raises(ValueError, match=message):
        estimate_model(MODELS[name], History(series), **options)


@given(scale=st.floats(0.1, 5), level=st.floats(-0.05, 0.05))
def test_vasiceks_estimates_follow_a_change_of_unit(scale, level):
    rates = histories.vasicek(MODELS["vasicek"](), np.random.default_rng(3), 1, 80)["short_rate"]
    base, moved = (
        estimate_model(MODELS["vasicek"], History({"short_rate": r})).model for r in (rates, level + scale * rates)
    )
    expected = base.speed, level + scale * base.mean, scale * base.volatility
    assert (moved.speed, moved.mean, moved.volatility) == pytest.approx(expected)
