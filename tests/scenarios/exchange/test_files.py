import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.faults import table_of
from scenarios.common.findings import Findings, InputError
from scenarios.common.source import Source
from scenarios.exchange import export_table, load_table
from scenarios.inputs.scenario_columns import columns_of
from tests.esg.markets import reference_economy

PROPHET = """9
A free line
!6,SCENARIO,ECONOMY,CLASS,MEASURE,OS_TERM,202012,202106,202112,202212
*,2,EUR,VALN,DEF,0,1,0.99,0.98,0.95
*,2,EUR,ZCB,PRICE,1,0.98,0.98,0.97,0.96
*,2,EUR,ZCB,PRICE,3,0.941192,0.94,0.912673,0.884736
*,2,EUR,EQUITY,RET_IDX,0,100,103,110,121
*,2,EUR,EQUITY,RNY_PC,0,2.5,2.5,3,2
*,2,USD,VALN,DEF,0,1,0.9,0.8,0.7
*,1,EUR,VALN,DEF,0,1,0.99,0.98,0.97
*,1,EUR,ZCB,PRICE,1,0.98,0.98,0.99,1.01
*,1,EUR,ZCB,PRICE,3,0.941192,0.94,0.970299,1.030301
*,1,EUR,EQUITY,RET_IDX,0,100,99,90,80
*,1,EUR,EQUITY,RNY_PC,0,2.5,2.5,2,1
##END##
"""
MOODYS = """Trial,Timestep,ESG.Economies.EUR.Deflator,ESG.Economies.EUR.NominalZCBP(Govt, 1, 3),\
ESG.Economies.EUR.NominalZCBP(Govt, 2, 3),ESG.Assets.EquityAssets.E_EUR.TotalReturnIndex,\
ESG.Assets.EquityAssets.E_USD.TotalReturnIndex,ESG.Assets.EquityAssets.P_FRA.TotalReturnIndex
1,0,1,0.98,0.96,1,1,1
1,1,0.98,0.97,0.94,1.1,1.5,1.02
2,0,1,0.98,0.96,1,1,1
2,1,0.98,0.99,0.975,0.9,0.5,1.03
"""


def load(file, text=None, **keys):
    if text is not None:
        file.write_text(text)
    findings = Findings()
    return load_table(Source(file=file, **keys), findings), " ".join(findings.warnings)


@pytest.fixture(scope="module")
def table():
    return table_of(reference_economy(), paths=260, horizon=3)


@pytest.mark.parametrize("layout", ["prophet", "moodys"])
def test_a_table_comes_back_as_it_was_written_and_what_is_lost_is_said(tmp_path, table, layout):
    lost = export_table(table, tmp_path / "table.csv", layout, valuation_date=datetime.date(2020, 12, 31))
    read, warnings = load(tmp_path / "table.csv")
    expected = columns_of(replace(table, credit={}))
    assert columns_of(read).keys() == expected.keys()
    for name, values in columns_of(read).items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-14)
    assert not warnings
    assert "replicates" in lost[0] and "credit" in lost[1]


def test_missing_maturities_are_interpolated_within_a_basis_point_or_two_and_said(tmp_path, table):
    export_table(replace(table, credit={}), tmp_path / "table.parquet")
    gaps = [f"zc_{m}" for m in range(1, 32) if m not in (1, 2, 3, 5, 7, 10, 12, 15, 20, 25, 31)]
    pd.read_parquet(tmp_path / "table.parquet").drop(columns=gaps).to_parquet(tmp_path / "table.parquet")
    read, warnings = load(tmp_path / "table.parquet")
    errors = np.log(read.zc / table.zc) / np.arange(1, 32)
    assert np.sqrt((errors**2).mean()) < 1e-4
    assert (read.zc[:, :, 9] == table.zc[:, :, 9]).all()
    assert "4, 6, 8 to 9, 11" in warnings and "interpolated" in warnings


def test_prophets_layout_as_described(tmp_path):
    table, warnings = load(tmp_path / "esg.fac", PROPHET, defaults={"rent_yield": "4%"})
    assert table.deflator.tolist() == [[1, 0.98, 0.97], [1, 0.98, 0.95]]
    assert table.dividend_yield[1] == pytest.approx([0.025, 0.03, 0.02])
    assert table.rent_yield == pytest.approx(0.04)
    assert table.zc[1, 1, 1] == pytest.approx(0.97**2)
    assert table.property[0] == pytest.approx([1, 1 / 0.98, 1 / 0.98 / 0.99])
    for said in ("between whole years", "USD/VALN/DEF", "no property index", "interpolated"):
        assert said in warnings


@pytest.mark.parametrize(
    "text",
    [
        MOODYS,
        MOODYS.replace(",", ";"),
        MOODYS.replace(",", ";").replace("Govt; ", "Govt, ").replace("; 3)", ", 3)"),
        MOODYS.replace(",", ";").replace("0.", "0,").replace("1.", "1,"),
    ],
)
def test_moodys_layout_as_described(tmp_path, text):
    table, warnings = load(tmp_path / "esg.csv", text)
    assert table.equity[:, 1].tolist() == [1.1, 0.9]
    assert table.property[:, 1].tolist() == [1.02, 1.03]
    assert table.zc[1, 1].tolist() == [0.99, 0.975]
    assert "E_USD" in warnings and "no dividend_yield" in warnings


def test_the_case_chooses_among_moodys_columns_and_gives_the_step(tmp_path):
    monthly = MOODYS.replace("\n1,1,", "\n1,12,").replace("\n2,1,", "\n2,12,") + "2,6,1,1,1,1,1,1\n"
    dollars = {"equity": "ESG.Assets.EquityAssets.E_USD.TotalReturnIndex"}
    table, warnings = load(tmp_path / "esg.csv", monthly, columns=dollars, units={"Timestep": "months"})
    assert table.equity[:, 1].tolist() == [1.5, 0.5]
    assert "between whole years" in warnings


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (PROPHET.replace("110,121", "110,"), {}, 'row 7, column "202212": it is blank'),
        (PROPHET.replace("110,121", "110,-3"), {}, "above zero"),
        (PROPHET.replace("*,1,EUR,EQUITY,RNY", "*,2,EUR,EQUITY,RNY"), {}, "row 14: an earlier row"),
        (PROPHET.replace("*,1,EUR,EQUITY,RNY", "*,1,EUR,OTHER,RNY"), {}, "simulation 1 has no row"),
        (PROPHET.replace("202112", "202111"), {}, "no column for year 1"),
        (PROPHET, {"where": {"economy": "GBP"}}, 'no economy "GBP"'),
        (PROPHET, {"defaults": {"rent_yield": 4}}, "0.03 or 3%"),
        (PROPHET, {"replace": {"rent_yield": 0.04}}, "does not apply"),
        (MOODYS.replace("2,1,0.98", "2,0,0.98"), {}, "duplicate"),
        (MOODYS.replace("E_EUR", "E_GBP"), {}, "could each be the equity"),
        (MOODYS.replace("\n2,1,", "\n2,480,"), {}, "months"),
        (MOODYS.replace("1.03", "1.03,7"), {}, "more cells than the header"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path / "esg.csv", text, **keys)


@pytest.mark.parametrize(("name", "layout"), [("table.parquet", "prophet"), ("table.csv", "simbel")])
def test_a_layout_that_cannot_be_written_leaves_no_file(tmp_path, table, name, layout):
    with pytest.raises(InputError, match="layout"):
        export_table(table, tmp_path / name, layout)
    assert not list(tmp_path.iterdir())
