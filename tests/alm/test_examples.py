"""Two worked cases, with every yearly figure of every path."""

from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from alm import project
from benchmarks.plain_projection import project_plainly
from scenarios.chain import open_case

EXAMPLES = Path(__file__).parent / "examples"


@pytest.mark.parametrize("name", ["net", "gross"])
def test_every_year_of_every_path_matches(name):
    inputs = open_case(EXAMPLES / name / "case.toml")
    expected = pd.read_csv(EXAMPLES / name / "expected.csv")
    items = tuple(expected.columns[2:])
    for found in (project(inputs.book, inputs.table, items).accounts, project_plainly(inputs.book, inputs.table)):
        for item in items:
            assert_allclose(
                found[item][expected.path - 1, expected.year], expected[item], rtol=0, atol=1e-7, err_msg=item
            )


@pytest.mark.parametrize(
    ("name", "best_estimate", "vif"), [("net", 1020.768990, 37.437138), ("gross", 1047.071368, 25.592170)]
)
def test_the_command_gives_their_figures_and_warns_of_their_leakage(alm, name, best_estimate, vif):
    figures = alm("value", EXAMPLES / name / "case.toml", "--json").json
    assert (figures["best_estimate"], figures["vif"]) == pytest.approx((best_estimate, vif), abs=1e-6)
    assert figures["accounting_error"] < 1e-10
    assert figures["tvog"] is None
    assert any("leakage" in warning for warning in figures["warnings"])
