import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from liabilities import ACPR_CORRIDORS, TF00_02
from scenarios import InputError
from scenarios.book import load_mortality
from scenarios.chain import open_case
from scenarios.common.findings import Findings
from scenarios.common.source import Source
from tests.alm.test_examples import EXAMPLES

POINTS = "reserve,age,guaranteed_rate,loading,profit_share"


@pytest.fixture
def opened(tmp_path):
    """The `net` example, with some keys set and some tables replaced."""
    shutil.copytree(EXAMPLES / "net", tmp_path, dirs_exist_ok=True)

    def open_it(keys=None, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        files = {key: str(tmp_path / value) for key, value in (keys or {}).items() if isinstance(value, Path)}
        return open_case(tmp_path / "case.toml", (keys or {}) | files)

    return open_it


def test_the_books_errors_come_together(opened):
    keys = {
        "assets.allocation.cash": 0.1,
        "assets.cash": 0,
        "liabilities.lapses": Path("absent.csv"),
        "policy.gurantee": "net",
    }
    with pytest.raises(InputError) as error:
        opened(keys)
    for cause in ("sum to 1.07", "40.00 short of the reserves", "absent.csv", "Did you mean policy.guarantee"):
        assert cause in str(error.value)


@pytest.mark.parametrize(("row", "column"), [("390,4,390,,400", "coupon"), ("390,4,390,0.02,", "market_value")])
def test_a_blank_among_given_bond_terms_is_said(opened, row, column):
    warnings = opened(bonds=f"nominal,maturity,book_value,coupon,market_value\n390,3,390,0.02,400\n{row}\n").warnings
    assert any(f'row 3, column "{column}": the cell is empty' in warning for warning in warnings)


def test_a_shortfall_of_rounding_is_let_through_and_a_slip_of_units_is_not(opened):
    assert opened({"assets.cash": 39.999}).book.own_funds() == pytest.approx(-0.001)
    assert "large_own_funds" in [finding.code for finding in opened({"assets.cash": 2000}).warnings]
    with pytest.raises(InputError, match="same unit"):
        opened({"assets.cash": 1e6})


@pytest.mark.parametrize(
    ("keys", "tables", "cause"),
    [
        ({"liabilities.ppe": [1, 2]}, {}, "has 2 vintages"),
        ({"liabilities.mortality": "TH99"}, {}, "neither a file nor one of TH00-02"),
        ({"liabilities.dynamic_lapses": "middle"}, {}, "floor, mean, ceiling"),
        ({"assets.equity": {"book_value": -1}}, {}, "assets.equity.book_value"),
        ({"assets.reinvestment": [{"maturity": 5, "weight": 0.5}]}, {}, "assets.reinvestment: the weights sum to 0.5"),
        ({"assets.reinvestment_maturity": 25}, {}, "zc_25 is needed"),
        ({}, {"bonds": "nominal,maturity,book_value,coupon\n780,30,780,0.02\n"}, "30 years"),
        ({}, {"bonds": "nominal,maturity,book_value,coupon\n780,3,780,\n"}, "row 2.*its market value, or both"),
        ({}, {"model_points": f"{POINTS},reversion\n950,60,0,0.005,0.9,0.6\n"}, 'row 2.*kind "annuity"'),
        ({}, {"model_points": f"{POINTS},kind,premium\n950,60,0,0.005,0.9,annuity,5\n"}, "an annuity cannot"),
        ({}, {"model_points": f"{POINTS}\n0,60,0,0.005,0.9\n"}, "no model point has a reserve"),
        (
            {"liabilities.lapses": Path("lapses.csv")},
            {
                "lapses": "product,seniority,lapse_rate\nA,0,0.1\n",
                "model_points": f"{POINTS},product\n950,60,0,0.005,0.9,B\n",
            },
            "no row for this product",
        ),
        (
            {"liabilities.lapses": Path("lapses.csv")},
            {
                "lapses": "product,seniority,lapse_rate\n,0,0.05\nEpargne,0,0.1\n",
                "model_points": f"{POINTS},product\n950,60,0,0.005,0.9,EPARGNE\n",
            },
            'row 2.*spells this product "Epargne"',
        ),
        (
            {"liabilities.mortality": Path("old.csv")},
            {"old": "age,qx\n60,0.1\n61,0.2\n"},
            "row 2.*starts at a later age",
        ),
    ],
)
def test_a_fault_is_named(opened, keys, tables, cause):
    with pytest.raises(InputError, match=cause):
        opened(keys, **tables)


def test_keys_and_blank_cells_fill_the_book(opened):
    keys = {
        "liabilities.ppe": 40,
        "liabilities.dynamic_lapses": "floor",
        "liabilities.mortality": "tf 00-02",
        "policy.legal_minimum": True,
        "assets.equity": Path("equity.csv"),
    }
    inputs = opened(
        keys,
        model_points=f"{POINTS},guarantee,expense_rate,lapse_rate\n500,60,0,0.005,0.9,gross,0.001,0.1\n450,60,0,0.005,0.9,,,\n",
        bonds="nominal,maturity_date,book_value,coupon,rating\n780,2023-06-30,780,0.02,Baa2\n",
        equity="book_value,market_value\n100,90\n20,60\n",
    )
    book, points = inputs.book, inputs.book.liabilities.points
    assert (book.ppe, book.policy.legal_minimum.financial_share) == ((5,) * 8, 0.85)
    assert (book.liabilities.dynamic_lapses, book.liabilities.mortality.male) == (ACPR_CORRIDORS["floor"], TF00_02)
    assert (points.guarantee.tolist(), points.expense_rate.tolist()) == (["gross", "net"], [0.001, 0.003])
    assert (book.assets.bonds.lines.rating[0], len(book.assets.equity)) == ("BBB", 2)
    assert book.own_funds() == pytest.approx(780 * 0.02 * 184 / 365, rel=0.01)
    assert any("row 3" in warning and "no policy lapses" in warning for warning in inputs.warnings)


@pytest.mark.parametrize("name", ["TGH05", "TGF05"])
def test_the_generation_tables_are_the_published_ones(shared_data, name):
    published = pd.read_csv(shared_data / "mortality" / "tgh05_tgf05.csv").query("table == @name and lx > 0")
    table = load_mortality(name, Findings())
    for generation, rows in published.groupby("generation"):
        age, survivors = rows.age.iloc[0], rows.lx.to_numpy()
        rates = table.death_rates([age], len(rows) - 1, valuation_year=generation + age)[:, 0]
        assert_allclose(survivors[0] * np.cumprod(1 - rates), survivors[1:], atol=1e-3)


def xtbml(values):
    cells = "".join(f'<Y t="{age}">{value}</Y>' for age, value in enumerate(values, 60))
    return f"<XTbML><Table><Values><Axis>{cells}</Axis></Values></Table></XTbML>"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("lx.csv", "age,lx\n60,1000\n61,900\n62,450\n63,0\n"),
        ("qx.csv", "age;qx\n60;0,1\n61;0,5\n"),
        ("grid.csv", "age,1959,1960\n60,1000,1000\n61,500,900\n62,100,450\n"),
        ("qx.xml", xtbml([0.1, 0.5, 1])),
        ("lx.xml", xtbml([1, 0.9, 0.45])),
    ],
)
def test_a_users_mortality_table_reads_alike_in_every_form(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    table = load_mortality(Source(file=tmp_path / name), Findings())
    assert_allclose(table.death_rates([60], 4, valuation_year=2020)[:, 0], [0.1, 0.5, 1, 1])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("gap.csv", "age,qx\n60,0.1\n62,0.5\n", "no value at age 61"),
        ("rise.csv", "age,lx\n60,100\n61,101\n", "more survivors at age 61"),
        ("cut.xml", xtbml([0.1])[:-20], "not a complete XTbML"),
        ("minus.xml", xtbml([-0.1, 0.5]), "numbers from 0 up"),
    ],
)
def test_a_faulty_mortality_table_is_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load_mortality(Source(file=tmp_path / name), Findings())
