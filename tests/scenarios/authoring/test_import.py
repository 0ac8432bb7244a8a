import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scenarios.chain import open_case


def original(shared_data, name):
    return pd.read_csv(shared_data / "books" / name, sep=";", decimal=",")


def test_a_simbel_book_keeps_its_totals_and_its_lapses_by_age(alm, shared_data):
    summary = alm("import", "simbel", shared_data / "books/simbel", "--out", "case", "--json").json
    book = open_case("case").book
    points, bonds = book.liabilities.points, book.assets.bonds.lines
    reserves = sum(original(shared_data, f"simbel/{name}.csv")["pm"].sum() for name in ("ep_euro1", "ret_euro_rest1"))
    assert book.reserves() == pytest.approx(reserves)
    assert points.age[points.is_annuity()].tolist() == [82, 74, 82, 82, 82, 82]  # the second is a survivor
    assert bonds.nominal[0] == pytest.approx(147469.1842)
    assert book.assets.equity.market_value.sum() == pytest.approx(6789385.359 + 2263128.452 + 100000)
    lapses, _ = book.liabilities.lapses.rates(points.product[:1], points.seniority[:1], 40, points.age[:1])
    by_age = original(shared_data, "simbel/trt1.csv").set_index("age")["taux_rachat"]
    np.testing.assert_allclose(lapses[:, 0], by_age.loc[21:60])
    assert any("tx_cible" in line for line in summary["not_carried_over"])
    assert "# - The lapse table TRP1 has no file" in Path("case/case.toml").read_text("utf-8")


def test_sialms_book_is_imported_and_its_shortfall_is_named(alm, shared_data):
    summary = alm("import", "sialm", shared_data / "books/sialm", "--json").json
    assert "60,730.00 short of the reserves" in summary["warnings"][0]
    book = open_case("sialm-case", {"assets.cash": 61_000}).book
    assert book.reserves() == original(shared_data, "sialm/Epargne.csv")["pm"].sum()
    assert book.ppe == (0, 20, 50, 50, 50, 50, 50, 100)
    assert (book.assets.allocation.bonds, book.liabilities.dynamic_lapses.maximum) == (0.6, 0.3)
    assert any("prop_tables.csv" in line for line in summary["not_carried_over"])


def test_target_portfolios_are_not_taken_for_holdings(alm, shared_data):
    shutil.copytree(shared_data / "books/sialm", "book/01_Portefeuilles")
    Path("book/01_PortefeuillesCibles").mkdir()
    Path("book/01_PortefeuillesCibles/Actions.csv").write_text("valeur_comptable;valeur_marche\n1;1\n")
    alm("import", "SiALM", "book")
    assert pd.read_csv("sialm-case/equity.csv")["book_value"].sum() == 130_000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("prophet", "."), "simbel, sialm"),
        (("simbel", "nowhere"), "no such folder"),
        (("simbel", "."), "no file there has SimBEL's columns"),
        (("sialm", "."), "no Epargne.csv"),
    ],
)
def test_what_is_no_book_is_refused_and_nothing_is_written(alm, arguments, cause):
    outcome = alm("import", *arguments)
    assert (outcome.status, list(Path().iterdir())) == (2, [])
    assert cause in outcome.stderr
