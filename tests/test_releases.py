"""The two promises, tried on what each release offered and stored, and the figures of the bundled cases."""

import json
import runpy
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import scenarios

RELEASES = ["8d683aa"]
STORED_RUNS = {"valuation": "value", "solvency": "solvency", "campaign": "campaign", "plan": "project"}
_AFTER_THE_RISK_MARGIN = tuple(
    f"{place}{figure}"
    for place in ("", "ci95.", "without_va.", *(f"walk.{step}." for step in range(6)))
    for figure in ("risk_margin", "own_funds", "ratio", "mcr_ratio")
)
CORRECTED = {"valuation": (), "solvency": _AFTER_THE_RISK_MARGIN, "campaign": (), "plan": ()}
"""The keys of each stored run whose figures were wrong. docs/upgrading.md gives the reasons."""
FEW_PATHS = {"simulation.paths": 96}


@pytest.fixture(params=RELEASES)
def release(request, shared):
    return shared / "releases" / request.param


def leaves(value, key=""):
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{key}.{name}".lstrip("."))
    else:
        yield key, value


def test_every_released_name_command_flag_and_key_still_exists(release, alm, monkeypatch, capsys, tmp_path):
    surface = runpy.run_path(str(release.parent / "surface.py"))
    # The script starts one process for each command's help, which is quicker to ask for here.
    monkeypatch.setattr(subprocess, "run", lambda words, **_: alm(*words[1:]))
    # A pydantic class lists `**data` as its parameter until its first use, which other tests may have made.
    entries = [
        line
        for line in (release / "surface.txt").read_text("utf-8").splitlines()
        if not line.startswith("parameter esg:Settings(data)")
    ]
    (tmp_path / "surface.txt").write_text("\n".join(entries), encoding="utf-8")
    monkeypatch.setattr(sys, "argv", ["surface.py", str(tmp_path / "surface.txt")])
    assert surface["main"]() == 0, capsys.readouterr().out


@pytest.mark.parametrize("name", STORED_RUNS)
def test_a_stored_run_is_read_whole_and_drawn_again(release, name, alm, tmp_path):
    stored, run = json.loads((release / name / "summary.json").read_bytes()), scenarios.read_run(release / name)
    assert {key for key, _ in leaves(stored)} - {"format_version"} <= {key for key, _ in leaves(dict(run.summary))}
    assert set(run.tables) == {file.stem for file in (release / name).glob("*.parquet")}
    assert alm("report", release / name, "--out", "drawn").status == 0
    assert stored["case"] in (tmp_path / "drawn" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "command"), STORED_RUNS.items())
def test_a_stored_run_repeats_with_its_keys_columns_and_figures(release, name, command, alm, tmp_path):
    assert alm(command, release / name / "case.toml", "--out", "again", "--no-report").status == 0
    stored, again = (json.loads((run / "summary.json").read_bytes()) for run in (release / name, tmp_path / "again"))
    found = dict(leaves(again))
    for key, value in leaves({key: value for key, value in stored.items() if key not in ("run", "warnings")}):
        assert key in found
        if isinstance(value, float) and not key.startswith(CORRECTED[name]):
            assert found[key] == pytest.approx(value, rel=1e-4, abs=1e-5), key
    for table in (release / name).glob("*.parquet"):
        assert set(pd.read_parquet(table)) <= set(pd.read_parquet(tmp_path / "again" / table.name)), table.name


def test_a_stored_case_campaign_fit_and_table_open_and_run(release, tmp_path):
    valued, varied = (scenarios.read_run(release / name) for name in ("valuation", "campaign"))
    assert scenarios.value(release / "case-excel", FEW_PATHS)["vif"] == pytest.approx(valued["vif"], rel=1e-5)

    variants = scenarios.campaign(release / "closing.toml")["variants"]
    assert [row["vif"] for row in variants] == pytest.approx([row["vif"] for row in varied["variants"]], rel=1e-4)

    shutil.copy(release / "fit.toml", tmp_path)
    (tmp_path / "fitted.toml").write_text('extends = ["reference", "fit.toml"]')
    assert scenarios.value(tmp_path / "fitted.toml", FEW_PATHS)["vif"] == pytest.approx(valued["vif"], rel=1e-5)

    on_table = scenarios.value("reference", {"market.scenarios": str(release / "table.parquet")})
    assert on_table["simulation"]["paths"] == 12
    assert on_table["accounting_error"] < 1e-10


VALUED = ("market_value", "best_estimate", "vif", "tax")
ASSESSED = ("bscr", "scr", "mcr", "risk_margin", "own_funds", "ratio")
PINNED = {
    "reference": (
        (1138.2946, 1075.84198, 62.2476613, 0.0),
        (74.5035649, 31.6848547, 14.2581846, 6.91528596, 55.5373368, 1.75280384),
    ),
    "insurer": (
        (14223173200, 12746756100, 219961844, 299628548),
        (1777361740, 819679876, 239802606, 242338784, 1199482020, 1.46335423),
    ),
    "protection": (
        (17738.0, 2425.39939, 2563.60061, 0.0),
        (4899.64349, 4911.91425, 3700.0, 4938.43327, 10344.1673, 2.10593402),
    ),
}
"""On 96 paths. A change to one of these is deliberate, and goes on the upgrade page with its reason."""


@pytest.mark.parametrize("case", PINNED)
def test_the_headline_figures_of_the_bundled_cases(case):
    alone = FEW_PATHS | {"solvency.compare_regimes": False, "solvency.compare_without_va": False}
    valued, assessed = scenarios.value(case, alone), scenarios.assess_solvency(case, alone)
    assert [valued[name] for name in VALUED] == pytest.approx(PINNED[case][0], rel=1e-5)
    assert [assessed[name] for name in ASSESSED] == pytest.approx(PINNED[case][1], rel=1e-5)
