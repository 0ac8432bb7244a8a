import pytest

from scenarios.tasks.studies.annuity import study_annuity


@pytest.fixture(scope="module")
def run():
    return study_annuity()


def test_martingale_errors_are_within_the_papers(run):
    errors = run.tables["martingale"]
    assert (run["law"]["paths"], len(errors), errors["year"].max(), errors["maturity"].max()) == (1000, 2500, 50, 50)
    assert errors["price_error"].abs().max() < 0.01
    assert errors[["rate_error_bp", "nominal_bp"]].abs().max().max() < 12
    assert run["martingale"]["passed"]
    assert all(row["martingale_error"] < 0.01 and row["rate_error_bp"] < 3 for row in run["inversions"])


def test_rates_are_near_the_papers_but_for_the_spread_at_one_year(run):
    short, *longer = run["rates"]
    for row in run["rates"]:
        assert row["mean"] == pytest.approx(row["published_mean"], abs=2e-4)
    for row in longer:
        assert row["deviation"] == pytest.approx(row["published_deviation"], rel=0.06)
    assert short["deviation"] == pytest.approx(short["annuity_deviation"], rel=0.06)


def test_the_reference_book_is_valued_beside_the_other_models(run):
    rows = {row["model"]: row for row in run["valuations"]}
    assert list(rows) == ["DDLMM", "G2++", "Annuities", "Annuities on swaptions"]
    assert all(abs(row["leakage_bp"]) < 5 for row in rows.values())
    assert rows["Annuities on swaptions"]["vif"] == pytest.approx(rows["DDLMM"]["vif"], abs=0.6)


def test_the_report_is_drawn(run, tmp_path):
    page = (run.save(tmp_path / "run") / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("three-factor", "13.5%", "G2++"))


def test_a_premium_lowers_rates_and_negative_prices_are_told(alm):
    arguments = "study", "annuity", "market-2020-12-31", "--case-curve", "--paths", 300, "--risk-premium", 2
    result = alm(*arguments, "--no-report", "--json").json
    assert result["valuations"] == []
    assert result["rates"][2]["mean"] < 0.0375  # the ultimate forward rate, which it passes with no premium
    assert "negative_bond_prices" in [finding["code"] for finding in result["findings"]]


def test_too_many_paths_are_refused(alm):
    result = alm("study", "annuity", "--paths", 10**9)
    assert result.status == 2 and "paths" in result.stderr
