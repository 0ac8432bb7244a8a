"""The history and the backtest, which both value one book at several dates."""

import numpy as np
import pytest

from scenarios.common.findings import InputError
from scenarios.tasks.studies.backtest import study_backtest
from scenarios.tasks.studies.history import study_history


def test_the_history_has_seven_dates_beside_the_published_index(study):
    printed, run = study("history")
    dates = run["dates"]
    assert [date["published_index"] for date in dates] == [184, 192, 144, 135, 111, 105, 100]
    assert [date["index"] for date in dates] == pytest.approx([100 * d["vif"] / dates[-1]["vif"] for d in dates])
    assert dates[1]["index"] > dates[2]["index"] > dates[4]["index"] > dates[6]["index"] == 100
    assert "2020-03-31" in printed


def test_a_history_of_ones_own_is_sorted_and_has_no_published_figure(tmp_path, small):
    (tmp_path / "own.toml").write_text('extends = "reference"\nliabilities.expense_rate = 0.001')
    run = study_history([tmp_path / "own.toml", "2019-12-31"], small, case=tmp_path / "own.toml")
    assert [(date["date"], date["published_index"]) for date in run["dates"]] == [
        ("2019-12-31", None),
        ("2020-12-31", None),
    ]
    with pytest.raises(InputError, match="also dated 2020-12-31"):
        study_history([tmp_path / "own.toml", "reference"], small)
    with pytest.raises(InputError, match="no market of that date"):
        study_history(["2021-06-30"], small)


def test_the_bundled_backtest_is_table_4_3(study):
    printed, run = study("backtest")
    (year,) = run["years"]
    assert (year["mean"], year["lowest"], year["highest"]) == pytest.approx((-0.28, -0.38, -0.151))
    assert np.mean([insurer["gap"] for insurer in run["insurers"]]) == pytest.approx(year["model"] + 0.28)
    assert "proves very little" in printed


def test_a_backtest_on_figures_over_several_years(tmp_path, small):
    rows = "A;2018;100\nA;2019;80,5\nA;2020;161\nA;2021;161\nB;2018;-5\nB;2019;10\nB;2020;15\nC;2017;1\nC;2019;1\n"
    (tmp_path / "sfcr.csv").write_text(f"Assureur;Année;Résultat\n{rows}", "cp1252")
    run = study_backtest(tmp_path / "sfcr.csv", small)
    assert [(year["year"], year["mean"]) for year in run["years"]] == [
        (2019, pytest.approx(-0.195)),
        (2020, 0.75),
        (2021, 0),
    ]
    assert [year["within_range"] for year in run["years"][1:]] == [False, None]
    assert (run["years_compared"], run["years_of_same_sign"]) == (2, 1)
    assert all(cause in " ".join(run["warnings"]) for cause in ("row 7", "for C", "ends of 2021"))


@pytest.mark.parametrize(
    ("rows", "cause"), [("A,2020,1\n", "two years running"), ("A,2000,1\nA,2001,2\n", "no valuation covers")]
)
def test_figures_that_give_no_comparison_are_refused(tmp_path, rows, cause):
    (tmp_path / "sfcr.csv").write_text(f"insurer,year,figure\n{rows}")
    with pytest.raises(InputError, match=cause):
        study_backtest(tmp_path / "sfcr.csv")
