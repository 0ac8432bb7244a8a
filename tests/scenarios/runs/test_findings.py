import json
import pickle

import pytest
from python_calamine import CalamineWorkbook

import scenarios
from esg.findings import caution, note
from scenarios import Run
from scenarios.chain import Chain, open_case
from scenarios.commands.delivery import show_findings
from scenarios.tasks.campaigns.checkpoints import Checkpoints
from scenarios.tasks.campaigns.findings import across

SAID = [note("plain", "A note."), "A bare text.", caution("costly", "A <b>caution</b>.", 12_345_678.9), "A bare text."]
SHORT = {"simulation.paths": 12, "simulation.horizon": 3, "esg.rates.model": "hull-white", "esg.rates.starts": 1}
FLAT = SHORT | {"esg.rates.parameters.a": 0.05, "esg.rates.parameters.sigma": 0.001}
CALM = {f"esg.equity.parameters.volatility_{year}": 0.05 for year in range(1, 11)}


def words(keys):
    return [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]


def codes(run):
    return [finding["code"] for finding in run["findings"]]


def test_a_run_lists_each_finding_once_with_cautions_first_and_keeps_them_when_stored(tmp_path):
    run = Run("valuation", {"warnings": SAID}, {})
    assert run["findings"] == [
        {"level": "caution", "code": "other", "message": "A bare text.", "amount": None},
        {"level": "caution", "code": "costly", "message": "A <b>caution</b>.", "amount": 12_345_678.9},
        {"level": "note", "code": "plain", "message": "A note.", "amount": None},
    ]
    assert run["warnings"] == [finding["message"] for finding in run["findings"]]
    assert run["stand_ins"] == []
    for again in (scenarios.read_run(run.save(tmp_path / "run", report=False)), pickle.loads(pickle.dumps(run))):
        assert again["findings"] == run["findings"]
        assert [finding.code for finding in again.cautions] == ["other", "costly"]


def test_the_terminal_the_page_and_the_workbook_say_the_same(tmp_path, capsys):
    periods = scenarios.study_regimes()
    run = Run(periods.kind, {**periods.summary, "findings": [], "warnings": SAID, "stand_ins": ["a.b"]}, periods.tables)
    show_findings(run["warnings"], run["stand_ins"])
    assert capsys.readouterr().out.splitlines()[1:] == [
        "CAUTION: A bare text.",
        "CAUTION: A <b>caution</b>. Amount at stake: 12.3 million.",
        "Note: A note.",
        "Inputs that are stand-ins: a.b.",
    ]
    page = (run.save(tmp_path / "run") / "report.html").read_text("utf-8")
    order = ["Cautions", "A &lt;b&gt;caution", "12.3 million", "Notes", "A note.", "a.b.", "<section"]
    assert sorted(order, key=page.index) == order
    rows = CalamineWorkbook.from_path(tmp_path / "run/results.xlsx").get_sheet_by_name("Summary").to_python()
    assert ["costly", "Caution", 12_345_678.9, "A <b>caution</b>."] in rows
    assert "Inputs that are stand-ins: a.b." in [row[0] for row in rows]


def test_strict_fails_on_a_caution_after_writing_the_run_and_passes_a_note(alm, tmp_path):
    outcome = alm("esg", "calibrate", *words(FLAT), "--strict", "--json", "--out", "run", "--no-report")
    assert outcome.status == 1 and "poor_rate_fit" in codes(outcome.json)
    assert json.loads((tmp_path / "run/summary.json").read_bytes())["findings"] == outcome.json["findings"]
    assert alm("esg", "calibrate", *words(FLAT), "--json").status == 0
    noted = alm("study", "regimes", "--strict", "--json")
    assert noted.status == 0 and codes(noted.json) == ["published_periods_only"]


def test_the_help_cuts_no_description_and_the_version_is_given(alm):
    for group in ((), ("esg",), ("study",)):
        assert "..." not in alm(*group, "--help").stdout.partition("Options:")[2]
    assert "Prepare a case:" in alm("--help").stdout
    assert alm("--version").stdout.startswith("vifalm 0.")


def test_findings_of_several_cases_are_given_once():
    common, own = note("common", "All have it."), caution("own", "Row 3 is odd.")

    def left(share):
        return caution("left", f"{share}% is left.", share)

    cases = {"base": [common, left(10)], "a": [common, left(12), own], "b": [common, left(30), own], "c": [common]}
    found = across(cases, "base")
    assert found == [
        '10% is left. The same holds, with other figures, for "a".',
        '"b": 30% is left.',
        '"a", "b": Row 3 is odd.',
        "All have it.",
    ]
    assert [(each.code, each.amount) for each in found] == [("left", 10), ("left", 30), ("own", None), ("common", None)]


def test_a_checkpoint_keeps_levels_and_codes():
    inputs, first, second = open_case("reference", FLAT), Checkpoints(), Checkpoints()
    valued, resumed = (saved.measure(inputs, Chain()).figures["warnings"] for saved in (first, second))
    first.discard()
    assert second.resumed == 1
    assert [finding.code for finding in resumed] == [getattr(text, "code", "other") for text in valued]
    assert resumed[0].code == "poor_rate_fit"


@pytest.mark.parametrize(
    ("keys", "failed"),
    [(SHORT, []), (FLAT, ["swaptions"]), (SHORT | CALM, ["calls"])],
)
def test_a_table_far_from_the_market_fails_though_it_gives_back_its_model(keys, failed):
    run = scenarios.validate("reference", keys | {"simulation.paths": 192, "simulation.horizon": 20})
    assert [(test["name"], test["against"]) for test in run["tests"] if not test["passed"]] == [
        (name, "market") for name in failed
    ]
    assert ("validation_failed" in codes(run)) == bool(failed)


def calibrated(tmp_path, rows, keys):
    file = tmp_path / "quotes.csv"
    lines = ["expiry_years,tenor_years,strike_offset_bp,normal_vol_bp,weight", *(",".join(map(str, r)) for r in rows)]
    file.write_text("\n".join(lines))
    return scenarios.calibrate("reference", SHORT | {"market.swaptions": str(file)} | keys)


def test_quotes_of_weight_zero_are_no_part_of_the_fit_and_a_choice_must_match(tmp_path):
    rows = [(1, 9, 0, 35, 1), (3, 7, 0, 40, 1), (5, 5, 0, 42, 1)]
    right = calibrated(tmp_path, rows, {})
    keys = {"esg.rates.tenors": [5, 7, 9, 10, 11], "esg.rates.exclude": [[4, 4]]}
    run = calibrated(tmp_path, [*rows, (20, 10, 0, 90, 0)], keys)
    assert (run["rates"]["quotes"], run["rates"]["rmse_bp"]) == (3, pytest.approx(right["rates"]["rmse_bp"], rel=1e-3))
    unmatched = " ".join(text for text in run.cautions if text.code == "swaption_choice_unmatched")
    assert "11 in esg.rates.tenors" in unmatched and "4y × 4y in esg.rates.exclude" in unmatched


def test_too_few_quotes_are_a_caution_and_the_nearest_smile_is_taken(tmp_path):
    assert "calibration_underdetermined" in codes(calibrated(tmp_path, [(5, 5, 0, 42, 1)], {}))
    cube = [(2, tenor, offset, 40, 1) for tenor in (2, 5) for offset in (-50, 0, 50)]
    run = calibrated(tmp_path, cube, {"esg.rates.smile": True})
    assert run["rates"]["quotes"] == 4 and "calibration_underdetermined" not in codes(run)
    assert any("that of the 5-year swap is fitted" in text for text in run["warnings"])


def test_a_correlation_that_is_missed_is_named():
    keys = {"esg.correlations.equity_rate_1y": 0.6, "esg.correlations.equity_rate_10y": -0.2}
    (missed,) = (text for text in scenarios.calibrate("reference", SHORT | keys).cautions if "correlation" in text.code)
    assert "esg.correlations.equity_rate_1" in missed and "which is 0.200 for a target of" in missed
