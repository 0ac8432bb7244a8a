import pytest

from scenarios.runs.reading import read_run


@pytest.fixture
def small():
    return {"simulation.paths": 60, "simulation.horizon": 20, "esg.rates.starts": 1}


@pytest.fixture
def study(alm, small, tmp_path):
    """Run a study on few paths, with its report, and return what it printed and what it stored."""

    def run(name, *arguments):
        settings = [] if name == "regimes" else [f"--set={key}={value}" for key, value in small.items()]
        outcome = alm("study", name, *settings, *arguments, "--out", "run")
        assert outcome.status == 0, outcome.stderr
        assert "<table" in (tmp_path / "run/report.html").read_text("utf-8")
        return outcome.stdout, read_run(tmp_path / "run")

    return run
