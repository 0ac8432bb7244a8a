"""Formulas in cases and commands."""

import re

import pandas as pd
import pytest

import vifalm
from reports.sections.assumptions import assumptions, settings_of
from scenarios.chain import Chain, open_case
from scenarios.tasks.explained_formulas import watched_rows

CHAIN = Chain()
FEW = {"simulation.paths": 12, "simulation.horizon": 6, "esg.rates.model": "hull-white"}
FORMULAS = {
    "policy.formulas.target_rate": "min(max(0.6 * last_served_rate + 0.34 * market_rate, last_served_rate - 0.005),\n"
    "    last_served_rate + 0.01)  # <b>the board's rule</b>",
    "policy.formulas.dynamic_lapse": "interpolate(gap, (-0.05, 0.3), (-0.01, 0), (0.01, 0), (0.03, -0.05))",
    "policy.formulas.equity_weight": 0.12,
}
"""The rules of `starter`."""


def flags(*keys):
    return [word for each in keys for key, value in each.items() for word in ("--set", f"{key}={value}")]


def late_fault():
    """Keys whose formula fails on one path only, which is past the first block; and that path."""
    keys = FEW | {"simulation.paths": 1200, "simulation.horizon": 2}
    source = CHAIN.paths(open_case("reference", keys))
    assert len(source.block_sizes()) > 2
    growth = source.block(2).equity[5, 2] / source.block(2).equity[5, 1] - 1
    keys["policy.formulas.target_rate"] = f"if(abs(equity_return - {growth:.15f}) < 1e-12, 1 / 0, 0.01)"
    return keys, sum(source.block_sizes()[:2]) + 6


@pytest.mark.parametrize("case_format", [1, 2])
def test_the_starter_rewritten_keeps_its_figures(case_format):
    keys = FEW | {"format_version": case_format}
    wrong = {"liabilities.dynamic_lapses": "ceiling", "policy.target_rate.spread": 0.02}
    built_in, rewritten = (CHAIN.value(open_case("starter", each)) for each in (keys, keys | wrong | FORMULAS))
    assert (rewritten.best_estimate, rewritten.vif) == pytest.approx((built_in.best_estimate, built_in.vif), rel=1e-10)


def test_mistakes_are_all_told_with_their_key_and_place(alm):
    keys = {
        "policy.formulas.target_rate": "0.5 * markt_rate",
        "policy.formulas.dynamic_lapse": 'if(product == "euro saving", 0, 0.1)',
    }
    refused = alm("check", "starter", *flags(keys))
    assert refused.status == 2
    assert re.search(r"key policy.formulas.target_rate: at character 7 .* Did you mean market_rate\?", refused.stderr)
    assert re.search(r'key policy.formulas.dynamic_lapse: at character 15 .* mean "euro savings"\?', refused.stderr)


def test_a_product_with_its_own_rule_is_noted_and_cannot_be_named_too():
    keys = {"liabilities.dynamic_lapses_by_product": {"euro savings": "none"}, "policy.formulas.dynamic_lapse": "0"}
    said = " ".join(open_case("starter", keys).warnings)
    assert "keep their own rule" in said and "takes the place of liabilities.dynamic_lapses." in said
    with pytest.raises(vifalm.InputError, match="has its own rule"):
        open_case("starter", keys | {"policy.formulas.dynamic_lapse": "0.1 * (product == 'euro savings')"})


def test_false_takes_a_formula_away():
    case = {"extends": "reference", "policy.formulas.target_rate": "0.02"}
    assert not open_case(case, {"policy.formulas.target_rate": False}).required_book().policy.has_target()


def test_a_fault_names_its_path_over_the_whole_run_as_explain_does(alm):
    keys, path = late_fault()
    for command in (["value"], ["explain", "--path", path]):
        refused = alm(*command, *flags(keys))
        assert refused.status == 2
        assert f"policy.formulas.target_rate: the result is not finite on path {path}, in year 2" in refused.stderr


def test_a_fault_on_the_forward_scenario_alone_is_not_given_a_number():
    forward = CHAIN.paths(open_case("reference", FEW)).forward()
    text = f"0.01 / (abs(equity_return - {forward.equity[0, 1] - 1:.15f}) > 1e-12)"
    for formula, place in ((text, "the forward scenario"), ("1 / 0", "path 1")):
        with pytest.raises(vifalm.InputError, match=f"on {place}, in year 1"):
            CHAIN.value(open_case("reference", FEW | {"policy.formulas.target_rate": formula}))


def test_a_rate_in_percent_gets_a_caution():
    valuation = CHAIN.value(open_case("reference", FEW | {"policy.formulas.target_rate": 2.5}))
    assert any("write 0.025 for 2.5%" in warning for warning in valuation.warnings)


def test_explain_shows_inputs_and_results(alm):
    arguments = ("explain", "starter", "--path", 3, "--model-point", 7, *flags(FEW, FORMULAS))
    opening, first, second = alm(*arguments, "--json").json["years"][:3]
    lapse, weight, target = second["formulas"]
    assert (lapse["subject"], weight["result"]) == ("model point 7", 0.12)
    assert first["formulas"][0]["inputs"] == pytest.approx({"gap": 0.027 - opening["market_rate"]})
    assert target["inputs"]["market_rate"] == second["market_rate"]
    assert target["result"] == pytest.approx(second["target_rate"])
    assert "Formula dynamic_lapse, for model point 7" in alm(*arguments).stdout
    with pytest.raises(vifalm.InputError, match="no model point has this id"):
        watched_rows(open_case("starter", FORMULAS).required_book(), ["70"])


def test_a_run_folder_keeps_the_formulas_and_its_report_shows_them_as_text(alm, tmp_path):
    first = alm("value", "starter", *flags(FEW, FORMULAS), "--out", "run", "--no-report", "--json").json
    assert CHAIN.value(open_case("run/case.toml")).vif == first["vif"]
    (stored,) = (tmp_path / "run").rglob("settings.parquet")
    listed = assumptions(settings_of({"settings": pd.read_parquet(stored)}))[-1].frame
    assert "\n".join(listed["formula"]) == "\n".join(map(str, FORMULAS.values()))


def test_a_plan_follows_the_formula_and_compares_it_with_fixed_allocations():
    keys = FEW | {"policy.formulas.equity_weight": 0.3, "real_world.horizon": 3}
    gains = {row["name"]: row["gain"] for row in vifalm.project("starter", keys)["allocations"]}
    assert gains["As in the case"] == pytest.approx(gains["Equity 30%"]) != gains["Equity 10%"]
