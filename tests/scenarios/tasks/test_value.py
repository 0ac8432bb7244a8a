import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scenarios
from esg.cache import is_writable, trim
from scenarios.chain import Chain, open_case
from scenarios.chain.memory import Memory, fingerprint
from scenarios.commands.delivery import deliver

EXAMPLE = next((Path(__file__).parents[2]).rglob("net/case.toml")).parent
SMALL = ("--set", "simulation.paths=120", "--set", "simulation.horizon=12")
FIGURES = ("market_value", "best_estimate", "pvfp", "vif", "tvog", "duration", "leakage_bp", "ci95")


def figures(summary):
    return {key: summary[key] for key in FIGURES}


def test_the_reference_case_agrees_with_an_independent_implementation():
    run = scenarios.value("reference")
    assert run["market_value"] == pytest.approx(1138.2946)
    assert run["vif"] == pytest.approx(60, abs=2.5)
    assert run["net_reading"]["vif"] == pytest.approx(28, abs=2.5)
    assert run["duration"] == pytest.approx(12.1, abs=0.1)
    assert run["indicator"] == pytest.approx(run["vif"] / 943)
    assert abs(run["leakage_bp"]) < 3
    assert run["accounting_error"] < 1e-10
    assert run["ci95"]["best_estimate"] < 0.0007 * run["best_estimate"]
    assert run.cautions == []
    assert run["stand_ins"] == ["market.swaptions", "market.equity_options", "market.inflation_swaps"]
    assert run.tables["paths"]["pvfp"].mean() == pytest.approx(run["vif"])


def test_results_depend_on_the_seed_and_on_neither_threads_nor_memory():
    inputs = open_case("reference", {"simulation.paths": 1800, "simulation.horizon": 10})
    remembering = Chain(3)
    first, *others = (chain.value(inputs).figures() for chain in (Chain(1, 0), remembering, remembering))
    assert others == [first, first]
    reseeded = open_case("reference", {"simulation.paths": 1800, "simulation.horizon": 10, "simulation.seed": 2})
    assert remembering.value(reseeded).vif != first["vif"]


def test_a_change_of_equity_reuses_the_rate_fit_and_a_change_of_book_the_table():
    chain, small = Chain(), {"simulation.paths": 60}
    base = open_case("reference", small)
    assert chain.economy(open_case("reference", {"esg.equity.max_maturity": 3})).rates is chain.economy(base).rates
    assert chain.paths(open_case("reference", small | {"policy.guarantee": "net"})).block(0) is chain.paths(base).block(
        0
    )


def test_memory_forgets_the_oldest_and_keys_go_by_content():
    memory, calls = Memory(megabytes=2), []
    for key in (1, 2, 1, 3, 1, 2):
        memory.recall(key, lambda key=key: calls.append(key) or np.zeros(100_000))
    assert calls == [1, 2, 3, 2]
    long = np.zeros(5000)
    assert fingerprint(long) == fingerprint(long.copy()) != fingerprint(np.r_[long[:2500], 1e-300, long[2501:]])
    assert fingerprint([1], [2]) != fingerprint([1, 2], [])


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_written_table_gives_the_generator_s_figures(alm, suffix):
    assert alm("esg", "generate", "--table", f"table.{suffix}", *SMALL).status == 0
    generated = alm("value", "--json", *SMALL).json
    imported = alm("value", "--json", *SMALL, "--set", f"market.scenarios=table.{suffix}").json
    for key in ("best_estimate", "vif", "leakage_bp"):
        assert imported[key] == pytest.approx(generated[key], abs=1e-9)
        assert imported["ci95"][key] == pytest.approx(generated["ci95"][key], abs=1e-9)
    assert imported["tvog"] == pytest.approx(generated["tvog"], abs=0.1)  # the table's dividends are a sample


def test_saved_parameters_repeat_the_run_with_no_quotes(alm, tmp_path):
    assert alm("esg", "calibrate", "--save", "fit.toml", "--json").json["rates"]["rmse_bp"] <= 1.6
    (tmp_path / "held.toml").write_text('extends = ["reference", "fit.toml"]\n[esg.rates]\nexpiries = [99]')
    assert figures(alm("value", "held.toml", "--json", *SMALL).json) == figures(alm("value", "--json", *SMALL).json)
    assert "nothing shows that vifalm wrote it" in alm("esg", "calibrate", "--save", "held.toml").stderr


def test_a_run_folder_repeats_its_run_and_redraws_its_report(alm, tmp_path):
    first = alm("value", "--json", "--no-report", "--out", "run", *SMALL, "--set", "simulation.seed=7").json
    shutil.move(tmp_path / "run", tmp_path / "moved")
    stored = json.loads((tmp_path / "moved" / "summary.json").read_text())
    assert (stored["format_version"], stored["simulation"]["seed"]) == (1, 7)
    assert stored["run"]["versions"]["pandas"] == pd.__version__
    assert figures(alm("value", "moved/case.toml", "--json").json) == figures(first) == figures(stored)
    assert alm("report", "moved").status == 0
    assert f"{first['vif']:,.1f}" in (tmp_path / "moved" / "report.html").read_text(encoding="utf-8")
    (tmp_path / "moved" / "paths.parquet").write_text("damaged")
    assert "paths.parquet: the table is missing or damaged" in alm("report", "moved").stderr


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_run_whole(alm, tmp_path, monkeypatch, fault):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def fail(*_):
        raise fault

    alm("value", EXAMPLE, "--no-report", "--out", "run")
    before = contents()
    monkeypatch.setattr("reports.write_report", fail)
    failed = alm("value", EXAMPLE, "--out", "run", "--set", "simulation.horizon=5")
    expected = (2, "Error: run: No space left on device.") if isinstance(fault, OSError) else (130, "")
    assert (failed.status, failed.stderr.strip()) == expected
    assert contents() == before


def test_a_new_run_replaces_the_old_one_and_keeps_the_user_s_files(alm, tmp_path):
    alm("value", "--no-report", "--out", "run", *SMALL)
    (tmp_path / "run" / "notes.txt").write_text("mine")
    assert alm("value", EXAMPLE, "--no-report", "--out", "run").status == 0
    assert (tmp_path / "run" / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "run" / "swaption_fit.parquet").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    for folder, cause in (
        ("run/inputs", "not a run folder"),
        ("run/notes.txt/a", "is a file"),
        (".", "working folder"),
    ):
        refused = alm("value", EXAMPLE, "--out", folder)
        assert refused.status == 2
        assert cause in refused.stderr


def test_all_faults_of_a_case_are_reported_together(alm, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "case")
    text = (EXAMPLE / "case.toml").read_text()
    for old, new in (
        ("horizon = 12", "horizon = 30\nsede = 2"),
        ("bonds = 0.8", "bonds = 0.7"),
        ("bonds.csv", "no.csv"),
    ):
        text = text.replace(old, new)
    (tmp_path / "case" / "case.toml").write_text(text.replace("maturity = 10", "maturity = 25"))
    refused = alm("value", "case/case.toml", "--json")
    assert (refused.status, refused.stdout) == (2, "")
    for cause in ("Did you mean simulation.seed", "assets.allocation", "no.csv", "stops at year 12", "zc_25 is needed"):
        assert cause in refused.stderr


def test_correlations_are_estimated_from_histories_and_taken_up_by_a_case(alm, shared_data):
    history = shared_data / "history"
    series = f"equity={history / 'eurostoxx50_daily.csv'}", f"rate_10y={history / 'ecb_spot_monthly.csv'}@10"
    estimated = alm("esg", "correlations", *series, "--save", "mine.toml", "--json").json["correlations"]
    equity, rates = (
        pd.read_csv(history / name, index_col=0, parse_dates=True)[column].resample("ME").last()
        for name, column in (("eurostoxx50_daily.csv", "close"), ("ecb_spot_monthly.csv", "10"))
    )
    assert estimated["equity_rate_10y"] == pytest.approx(equity.pct_change().corr(rates.diff()), abs=0.01)
    Path("case.toml").write_text('extends = ["reference", "mine.toml"]')
    assert open_case("case.toml").case.esg.correlations.equity_rate_10y == estimated["equity_rate_10y"]


def test_help_loads_neither_numba_nor_pandas():
    code = "import sys, scenarios.cli\ntry: scenarios.cli.main(['--help'])\nfinally: print(sorted(sys.modules))"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "'scenarios.commands.value'" in loaded
    assert "'numba'" not in loaded
    assert "'pandas'" not in loaded


def test_paths_are_drawn_until_the_precision_is_met(alm):
    run = alm("value", "--json", *SMALL, "--precision", 0.3).json
    assert max(run["ci95"]["vif"], run["ci95"]["best_estimate"]) <= 0.3
    half = ("--set", f"simulation.paths={run['simulation']['paths'] // 2}", "--set", "simulation.replicates=16")
    assert max(alm("value", "--json", *SMALL, *half).json["ci95"][key] for key in ("vif", "best_estimate")) > 0.3
    assert "more than the limit" in alm("value", *SMALL, "--precision", 1e-9).stderr


def test_the_cache_is_bounded_and_can_be_cleared(alm, tmp_path, monkeypatch):
    monkeypatch.setenv("VIFALM_CACHE", str(tmp_path))
    (tmp_path / "kernels").mkdir()
    (tmp_path / "kernels" / "mine.txt").write_text("kept")
    for age in range(3):
        (tmp_path / "kernels" / f"{age}-{0:032}").write_bytes(bytes(400_000))
        os.utime(tmp_path / "kernels" / f"{age}-{0:032}", (0, 100 - age))
    trim("kernels", megabytes=1)
    assert sorted(path.name[0] for path in (tmp_path / "kernels").iterdir()) == ["0", "1", "m"]
    assert alm("cache", "--json").json["megabytes"]["kernels"] == 0.8
    assert alm("cache", "--clear", "--json").json["megabytes"]["kernels"] == 0
    assert (tmp_path / "kernels" / "mine.txt").exists()


def test_a_cache_under_a_file_cannot_be_written_and_a_new_folder_can(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for folder, writable in (("file/cache", False), ("new/cache", True)):
        monkeypatch.setenv("VIFALM_CACHE", str(tmp_path / folder))
        assert is_writable() is writable


def test_a_run_is_stored_though_its_reader_has_left(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as closed, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", closed)
        run = scenarios.Run("valuation", {"vif": 1, "warnings": ["printed first"]}, {})
        deliver(run, lambda _: None, out=tmp_path / "run", no_report=True)
    assert scenarios.read_run(tmp_path / "run")["vif"] == 1


def test_two_runs_of_the_same_second_get_a_folder_each(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    both_drawing = threading.Barrier(2, timeout=30)
    monkeypatch.setattr("reports.write_report", lambda *_: both_drawing.wait())
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda vif: deliver(scenarios.Run("valuation", {"vif": vif}, {}), print), (1, 2)))
    assert sorted(scenarios.read_run(folder)["vif"] for folder in (tmp_path / "runs").iterdir()) == [1, 2]


def test_a_run_that_slips_in_during_the_swap_is_replaced_whole(tmp_path, monkeypatch):
    def run(vif):
        return scenarios.Run("valuation", {"vif": vif}, {"table": pd.DataFrame({"vif": [vif]})})

    def overtaken(path, target):
        if ".draft-" in path.name:
            monkeypatch.undo()
            run(2).save(target, report=False)
        return os.rename(path, target)

    run(1).save(tmp_path / "run", report=False)
    monkeypatch.setattr(Path, "rename", overtaken)
    stored = scenarios.read_run(run(3).save(tmp_path / "run", report=False))
    assert stored["vif"] == stored.tables["table"]["vif"][0] == 3
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_list_of_sections_is_recorded_key_by_key():
    tables = scenarios.value("insurer", {"simulation.paths": 12, "simulation.horizon": 3}).tables
    settings = dict(tables["settings"].to_numpy()[:, :2])
    assert settings["assets.reinvestment[1].maturity"] == "5"
    assert not any("Keys(" in value or value == "()" for value in settings.values())
