import pandas as pd
import pytest

from scenarios.common.findings import InputError
from scenarios.common.source import Source
from scenarios.inputs import Kind, read_equity_options, read_history, read_inflation_swaps, read_swaptions

LONG = "expiry_years,tenor_years,strike_offset_bp,normal_vol_bp\n"


@pytest.mark.parametrize(
    "content",
    [
        LONG + "0.5,1,0,16.4\n0.5,10,ATM,36.5\n2,10,0,40.6\n",
        "Expiry \\ Tenor;1Y;10Y\n6M;16,4;36,5\n2Y;;40,6\n",
        "Volatilités normales en %\n;1 an;10 ans\n6 mois;0,164;0,365\n2 ans;-;0,406\n",
        "Tenor / Expiry,6M,2Y\n1Y,16.4,\n10Y,36.5,40.6\n",
        ",Expiry,\n,6M,2Y\n1Y,16.4,\n10Y,36.5,40.6\n",
        "Maturité;Tenor;Vol normale (%)\n6M;1Y;0,164\n6M;10Y;0,365\n2Y;10Y;0,406\n",
    ],
)
def test_swaptions_as_a_list_or_a_grid(source, findings, content):
    quotes = read_swaptions(source(content), findings)
    assert quotes.to_numpy().tolist() == [[0.5, 1, 0, 16.4, 1], [0.5, 10, 0, 36.5, 1], [2, 10, 0, 40.6, 1]]


def test_smiles_as_grids(source, findings):
    quotes = read_swaptions(source("Expiry,Tenor,-50,ATM,ATM+50\n5Y,10Y,47,47.3,48.2\n"), findings)
    assert quotes["strike_offset_bp"].tolist() == [-50, 0, 50]
    for grid in (
        "Maturité;90%;ATM\n1Y;19,8%;16,3%\n",
        "Volatilités (%)\nMaturité;90;100\n1Y;19,8;16,3\n",
        "Strike;1Y;2Y\n90%;19,8%;\n100%;16,3%;\n",
    ):
        options = read_equity_options(source(grid), findings)
        assert options.to_numpy().tolist() == [[1, 0.9, 0.198, 1], [1, 1, 0.163, 1]]


def test_lognormal_quotes_are_stated_and_never_guessed(source, findings):
    listed = read_swaptions(source("expiry,tenor,lognormal_vol,shift,weight\n1,2,25%,3%,2\n"), findings)
    assert listed[["lognormal_vol", "shift", "weight"]].to_numpy().tolist() == [[0.25, 0.03, 2]]
    grid = source(",2Y,5Y\n1Y,25%,22%\n", holds="lognormal_vol", defaults={"shift": 0.03})
    assert read_swaptions(grid, findings)[["lognormal_vol", "shift"]].to_numpy().tolist() == [
        [0.25, 0.03],
        [0.22, 0.03],
    ]


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (read_swaptions, LONG + "1,1,0,0.0045\n", "Write 45, in basis points"),
        (read_swaptions, LONG + "1,1,0,0.45\n", 'units = { normal_vol_bp = "%" }'),
        (read_swaptions, LONG + "1,1,0.005,45\n", "within 0.005 bp of the money"),
        (read_swaptions, LONG + "1,1,0,45\n12M,1Y,0,46\n", "duplicate of row 2"),
        (read_swaptions, ",2Y,5Y\n1Y,25%,22%\n", "to 2,500 bp. If they are lognormal quotes"),
        (read_swaptions, "Black volatilities\n,2Y,5Y\n1Y,25,22\n", 'holds = "lognormal_vol"'),
        (read_swaptions, "expiry,tenor,lognormal_vol\n1,2,0.25\n", "need their shift"),
        (read_swaptions, "id,expiry,tenor,vol\nq1,1,2,45\nq2,2,3,46\n", "the column normal_vol_bp (or lognormal_vol"),
        (read_equity_options, "maturity,implied_vol\n1,16.3\n", "Write 0.163 or 16.3%"),
        (read_equity_options, "maturity,moneyness,implied_vol\n1,4100,0.16\n", "moneyness"),
        (read_inflation_swaps, "maturity,breakeven\n1,1.03\n", "Write 0.0103 or 1.03%"),
        (read_inflation_swaps, "maturity,breakeven,weight\n1,0.01,0\n", "every weight is zero"),
    ],
)
def test_quotes_in_the_wrong_unit_are_caught(source, findings, reader, content, cause):
    with pytest.raises(InputError) as error:
        reader(source(content), findings)
    assert cause in str(error.value)


def test_a_history_is_sorted_and_its_maturities_are_in_years(source, findings):
    history = read_history(source(";3M;10Y (%);Source\n29/02/2020;;0,5;BCE\n31/01/2020;-0,004;0,6;BCE\n"), findings)
    assert history.fillna(9).to_dict("list") == {
        "date": [pd.Timestamp("2020-01-31"), pd.Timestamp("2020-02-29")],
        "0.25": [-0.004, 9],
        "10": [0.006, 0.005],
    }
    assert findings.warnings == ['t.csv: unused column "Source".']
    with pytest.raises(InputError, match=r"Write 0\.0582 or 5\.82%"):
        read_history(source("month,yield\n1960-01,5.82\n"), findings, Kind.RATE)


@pytest.mark.parametrize(
    ("reader", "pattern"),
    [
        (read_swaptions, "market/swaptions_*"),
        (read_equity_options, "market/equity_*"),
        (read_inflation_swaps, "market/inflation_*"),
        (read_history, "history/*"),
    ],
)
def test_public_files_give_the_same_numbers_as_python(shared_data, findings, reader, pattern):
    paths = list(shared_data.glob(pattern))
    for path in paths:
        expected = pd.read_csv(path, dtype=str).iloc[:, 1:].astype(float)
        found = reader(Source(file=path), findings)[expected.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_exact=True)
    assert paths
    assert not findings.warnings
