import pytest

from benchmarks import faults
from reports.writing import build_document
from scenarios.common.plain import plain
from scenarios.exchange import export_table
from scenarios.tasks.studies.convergence import study_convergence
from scenarios.tasks.validation import validate
from tests.esg.markets import reference_economy

SMALL = ("--set", "simulation.paths=300", "--set", "simulation.horizon=10")


def test_the_reference_table_passes_every_test_and_has_its_report(alm, tmp_path):
    outcome = alm("esg", "validate", *SMALL, "--out", "run")
    assert outcome.status == 0
    assert "passes all the 10 tests" in outcome.stdout
    assert "Martingale test: Equity" in (tmp_path / "run" / "report.html").read_text()


def test_the_verdicts_do_not_depend_on_the_threads():
    first, second = (validate("reference", SMALL[1::2], threads=threads)["tests"] for threads in (1, 3))
    assert first == second


def test_an_exported_table_passes_against_the_cases_quotes(alm):
    assert alm("esg", "generate", *SMALL, "--table", "esg.fac", "--layout", "prophet", "--json").status == 0
    result = alm("esg", "validate", "--set", "market.scenarios=esg.fac", "--json").json
    assert result["passed"]
    assert {test["name"]: test["against"] for test in result["tests"]}["swaptions"] == "market"


def test_a_faulty_table_exits_with_one_unless_the_case_allows_it(alm):
    export_table(faults.equity_drift(faults.table_of(reference_economy(), paths=768, horizon=10)), "esg.parquet")
    arguments = ("esg", "validate", "--set", "market.scenarios=esg.parquet", "--json")
    outcome = alm(*arguments)
    assert outcome.status == 1
    assert [test["name"] for test in outcome.json["tests"] if not test["passed"]] == ["equity"]
    assert alm(*arguments, "--set", "validation.martingale_bp=60").status == 0


def test_a_case_with_only_a_table_says_what_was_not_run(tmp_path):
    export_table(faults.table_of(reference_economy(), paths=120, horizon=3), tmp_path / "esg.csv", "moodys")
    (tmp_path / "case.toml").write_text('[market]\nscenarios = "esg.csv"\n')
    run = validate(tmp_path / "case.toml")
    assert run["passed"]
    assert {test["name"] for test in run["not_run"]} == {
        "initial curve",
        "credit",
        "swaptions",
        "calls",
        "correlations",
    }
    titles = [section.title for section in build_document(run.kind, plain(run.summary), run.tables).filled_sections()]
    assert titles == ["Verdicts", "Martingales", "Correlations", "Distributions", "Inputs"]


def test_convergence_shows_sobol_ahead_and_each_run_is_a_plain_valuation(alm):
    run = study_convergence("reference", ["simulation.horizon=10"], paths=[192], seeds=6)
    sobol, mersenne = run["results"]
    assert sobol["leakage_rms_bp"] < mersenne["leakage_rms_bp"] / 2
    keys = ("simulation.horizon=10", "simulation.paths=192", "simulation.seed=6", "simulation.generator=mersenne")
    alone = alm("value", *(word for key in keys for word in ("--set", key)), "--json").json
    assert run.tables["runs"]["vif"].iloc[-1] == pytest.approx(alone["vif"])
    assert len(build_document(run.kind, run.summary, run.tables).headlines) == 2


@pytest.mark.parametrize("option", [("--seeds", "1"), ("--paths", "0"), ("--seeds", "100000")])
def test_convergence_refuses_a_senseless_grid(alm, option):
    outcome = alm("study", "convergence", *option)
    assert outcome.status == 2
    assert option[0][2:] in outcome.stderr
