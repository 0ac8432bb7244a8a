import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from liabilities import ModelPoints
from liabilities.grouping import group_points
from scenarios.case.reading import GroupingKeys


def policies(count, seed=1):
    draws = np.random.default_rng(seed)
    return {
        "reserve": draws.dirichlet(np.ones(count)) * 943,
        "age": draws.integers(30, 90, count),
        "sex": draws.choice(["M", "F"], count),
        "guaranteed_rate": draws.choice([0, 0.01, 0.03], count),
        "loading": draws.choice([0.005, 0.008], count),
        "profit_share": np.full(count, 0.85),
        "lapse_rate": draws.choice([0.04, 0.07], count),
        "count": draws.integers(1, 4, count),
        "expense_per_policy": draws.uniform(0, 1e-4, count),
    }


@given(st.integers(1, 200), st.integers(0, 99), st.sampled_from([1, 5, 200]))
def test_grouping_keeps_totals_and_never_mixes_keys(count, seed, width):
    draws = np.random.default_rng(seed)
    before = ModelPoints(**policies(count, seed), term=draws.choice([10, np.inf], count), premium=draws.random(count))
    after = group_points(before, GroupingKeys(by=("guaranteed_rate",), bands={"age": width}))
    for total in (
        lambda points: points.reserve,
        lambda points: points.count,
        lambda points: points.premium,
        lambda points: points.count * points.expense_per_policy,
        lambda points: (points.reserve + points.premium) * points.loading,
        lambda points: (points.reserve + points.premium) * points.age,
        lambda points: points.reserve * (points.guaranteed_rate == 0.03) * (points.sex == "F") * np.isinf(points.term),
    ):
        assert total(after).sum() == pytest.approx(total(before).sum())
    assert len(after) == len({*zip(before.sex, before.guaranteed_rate, before.age // width, before.term, strict=True)})


@pytest.fixture
def run(alm):
    pd.DataFrame(policies(2000)).to_csv("policies.csv", index=False)

    def command(name, grouping, *options):
        keys = f'[liabilities]\nmodel_points = "policies.csv"\n[simulation]\npaths = 64\n[grouping]\n{grouping}'
        Path("case.toml").write_text(f'extends = "reference"\n{keys}')
        return alm(name, "case.toml", "--json", *options)

    return command


def test_grouping_on_every_key_causes_no_error(run):
    summary = run("group", 'by = ["age", "guaranteed_rate", "loading", "lapse_rate"]').json
    assert summary["model_points"] < summary["policies"] == 2000
    assert summary["central"]["best_estimate"]["error_bp"] == pytest.approx(0, abs=1e-6)
    assert not [finding for finding in summary["findings"] if finding["code"].startswith(("grouping", "guarantees"))]


def test_a_valuation_reports_the_error_of_a_coarse_grouping(run):
    summary = run("value", "by = []").json
    central = summary["grouping"]["central"]
    assert summary["grouping"]["model_points"] == 2
    assert central["pvfp"]["grouped"] == pytest.approx(summary["pvfp"] + summary["tvog"])
    assert central["best_estimate"]["error"] == pytest.approx(-central["pvfp"]["error"])
    assert any("Grouping moves the central best estimate" in warning for warning in summary["warnings"])
    assert any("averages guaranteed rates" in warning for warning in summary["warnings"])


def test_the_error_measured_by_slices_is_within_a_tenth_of_the_whole_files(run, monkeypatch):
    keys = 'by = ["guaranteed_rate"]\nbands = { age = 30 }'
    whole = run("group", keys).json["central"]["best_estimate"]["error"]
    monkeypatch.setattr("scenarios.tasks.grouping.SLICE_POINT_YEARS", 10_000)
    assert abs(whole) > 0.1
    assert run("group", keys).json["central"]["best_estimate"]["error"] == pytest.approx(whole, rel=0.1)


def test_the_model_points_written_are_the_same_book(run):
    keys = 'by = ["guaranteed_rate"]\nbands = { age = 10 }'
    first = run("group", keys, "--table", "points.csv").json
    assert "the run's own inputs" in run("group", keys, "--table", "policies.csv").stderr
    shutil.copyfile("points.csv", "policies.csv")
    second = run("group", keys).json
    assert second["policies"] == first["model_points"] == 36
    assert second["central"]["pvfp"]["seriatim"] == pytest.approx(first["central"]["pvfp"]["grouped"], rel=1e-12)
