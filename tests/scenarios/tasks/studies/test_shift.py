import numpy as np
import pytest

from scenarios.chain import Chain, open_case
from scenarios.common.findings import InputError
from scenarios.tasks.studies.shift import study_shift
from scenarios.tasks.studies.shift_trial import Trials


def test_a_trial_agrees_with_the_closed_form_and_with_the_valuations_own_paths(small):
    inputs, chain = open_case("reference", small | {"simulation.paths": 3000}), Chain()
    economy = chain.economy(inputs)
    figures, quotes = Trials.of(economy, inputs.case.simulation).run(0.10), economy.swaptions
    gaps = 1e4 * np.abs(economy.rates.normal_volatilities(quotes) - quotes.volatility)
    assert figures["gap_at_the_money_bp"] == pytest.approx(gaps[quotes.strike_offset == 0].mean(), abs=0.3)
    assert figures["gap_low_strikes_bp"] == pytest.approx(gaps[quotes.strike_offset < 0].mean(), abs=1.5)
    paths = chain.paths(inputs)
    rates = np.concatenate([paths.block(n).zc[:, :, 9] for n in range(len(paths.block_sizes()))]) ** -0.1 - 1
    assert figures["q99_10y"] == pytest.approx(np.quantile(rates, 0.99, axis=0).max(), abs=2e-4)
    assert figures["q05_10y"] == pytest.approx(np.quantile(rates, 0.05, axis=0).min(), abs=2e-4)


def test_the_intersection_lies_in_every_interval_and_a_shift_too_small_fails_alone(study):
    _, run = study("shift", "--shifts", 3, "--lowest", 0.002, "--highest", 0.4, "--max-gap-bp", 50, "--min-rate", -0.1)
    assert run.tables["shifts"]["all"].tolist() == [False, True, True]
    assert (run["intersection"]["low"], run["intersection"]["high"]) == (0.201, 0.4)
    assert run["intersection"]["low"] == max(criterion["low"] for criterion in run["criteria"])
    assert "larger shift" in " ".join(run["warnings"])


def test_thresholds_that_nothing_meets_give_no_interval(small):
    run = study_shift(overrides=small, shifts=2, lowest=0.1, max_rate=0.001)
    assert (run["intersection"]["low"], run["shift_accepted"]) == (None, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lowest": 0.6}, "below the highest"),
        ({"overrides": {"simulation.paths": 10**6}}, "at most"),
        ({"overrides": {"esg.rates.model": "hull-white"}}, "has no shift"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        study_shift(**options)
