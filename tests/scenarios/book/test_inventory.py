"""Inventories, from their files to the book and the standard formula."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import vifalm
from alm.solvency import savings
from alm.solvency.investments import asset_falls, currency_falls
from scenarios.book.asset_list.classes import code_of_label
from scenarios.chain import Chain, open_case
from scenarios.common.findings import Findings, InputError
from scenarios.inputs import pinned_sources

LINES = """\
id,cic,country,currency,credit_step,nominal,coupon,maturity_date,book_value,market_value
OAT,FR11,FR,EUR,1,300,0.01,2030-12-31,300,330
UST,US11,US,USD,0,50,0.02,2025-12-31,50,52
COV,DE27,DE,EUR,0,100,0.01,2027-12-31,100,104
LOAN,XT89,FR,EUR,9,40,0.02,2024-12-31,40,41
TERM,XT74,FR,EUR,2,20,0.0,2022-12-31,20,20
SAP,DE31,DE,EUR,,,,,60,90
VALE,BR31,BR,BRL,,,,,10,12
PE,XL31,FR,EUR,,,,,30,35
TOWER,XT91,FR,EUR,,,,,80,100
FUND,XL42,LU,EUR,,,,,190,200
BANK,XT71,FR,EUR,,,,,70,70
DOLLARS,XT71,FR,USD,,,,,8,8
CAP,XLB1,FR,EUR,,,,,3,5
WHAT,??,FR,EUR,,,,,6,7
SHORT,FR31,FR,EUR,,,,,0,-2
"""
TPT = {
    "1_Portfolio_identifying_data": "FUND",
    "4_Portfolio_currency_(B)": "SEK",
    "12_CIC_code_of_the_instrument": ["FR21", "US31", "XL71"],
    "21_Quotation_currency_(A)": ["EUR", "USD", "EUR"],
    "24_Market_valuation_in_portfolio_currency_(B)": [6000, 3000, 1000],
    "39_Maturity_date": ["2025-12-31", None, None],
    "59_Credit_quality_step": [3, None, None],
    "90_Modified_duration_to_maturity_date": [4, None, None],
}
POINTS = pd.DataFrame(
    {"reserve": [900], "age": 60, "guaranteed_rate": 0, "loading": 0.005, "profit_share": 0.9, "lapse_rate": 0.05}
)
CAPTOR = {"SE0011337179": 2988250.1302, "SE0012204758": 1064038405.8553}


@pytest.fixture
def lines(tmp_path):
    (tmp_path / "lines.csv").write_text(LINES)
    return str(tmp_path / "lines.csv")


def case(inventory=None, **assets):
    keys = {"allocation": {"cash": 0.05, "equity": 0.15, "bonds": 0.7, "property": 0.1}} | assets
    return {
        "extends": "market-2020-12-31",
        "assets": keys | ({} if inventory is None else {"inventory": inventory}),
        "liabilities": {"model_points": POINTS},
        "simulation": {"paths": 96, "horizon": 12},
    }


def said(inputs):
    return {finding.code: finding.amount for finding in inputs.warnings}


def losses(inputs):
    held = savings.holdings_of(inputs.book, inputs.opening_prices(), savings.UnitFund())
    values = np.array([line.market_value for line in held])
    return {name: falls @ values for name, falls in (asset_falls(held, 0.0) | currency_falls(held)).items()}


def test_each_line_is_placed_by_its_code(lines):
    inputs = open_case(case(lines))
    assets = inputs.book.assets
    assert assets.bonds.lines.sector.tolist() == ["government", "other_government", "covered", "corporate", "corporate"]
    assert assets.bonds.lines.rating.tolist() == ["AA", "AAA", "AAA", "", "A"]
    assert assets.equity.equity_type.tolist() == ["type1", "type2", "type2", "type2"]
    assert assets.cash == 70 + 5 - 2
    assert said(inputs).items() >= {"fund_not_looked_through": 200, "derivatives_at_market_value": 5}.items()
    lost = losses(inputs)
    assert (lost["equity_type1"], lost["equity_type2"]) == approx((0.39 * 90, 0.49 * (12 + 35 + 7 + 200)))
    assert (lost["property"], lost["USD"], lost["BRL"]) == approx((25, 0.25 * 60, 3))


def test_check_reconciles_the_file_and_lists_what_it_could_not_place(lines):
    run = vifalm.check(case(lines))
    table = pd.DataFrame(run["inventory"]["classes"]).set_index("asset_class")
    assert (table["lines"].sum(), table["in_file"].sum()) == (15, 1072)
    assert table["in_book"].tolist() == approx(table["in_file"].tolist())
    assert [(line["id"], line["row"], line["value"]) for line in run["inventory"]["not_placed"]] == [
        ("WHAT", 15, 7),
        ("SHORT", 16, -2),
    ]


def test_a_fund_is_looked_through_and_stays_one_line(lines):
    closed, opened = open_case(case(lines)), open_case(case(lines, look_through=pd.DataFrame(TPT)))
    assert opened.book.assets.funds.lines.book_value.tolist() == [190, 8]
    change = {name: amount - losses(closed)[name] for name, amount in losses(opened).items()}
    expected = {"equity_type1": 0.39 * 60, "equity_type2": -0.49 * 200, "spread": 120 * 4 * 0.025, "USD": 15}
    assert change == approx(expected | {"property": 0, "BRL": 0})
    shocked = open_case(case(lines, look_through=pd.DataFrame(TPT)), {"shock.equity": -0.5, "shock.rates": 0.01})
    moved = float(shocked.curve().discount(4) / opened.curve().discount(4))
    assert shocked.book.assets.funds.lines.market_value[0] == approx(120 * moved + 30 + 20)


def test_what_a_tpt_leaves_out_is_type_2_and_a_fund_in_itself_stays_closed(lines):
    value = "5_Net_asset_valuation_of_the_portfolio_or_the_share_class_in_portfolio_currency"
    own = {"12_CIC_code_of_the_instrument": ["FR21", "US31", "XL42"], "id": ["A", "B", "FUND"], value: 20000}
    inputs = open_case(case(lines, look_through=pd.DataFrame(TPT | own)))
    assert said(inputs).items() >= {"look_through_incomplete": 100, "fund_not_looked_through": 10}.items()
    assert losses(inputs)["equity_type2"] == approx(0.49 * (12 + 35 + 7 + 110))


def test_a_fund_may_be_charged_by_its_class(lines):
    by_class, by_default = (losses(open_case(case(lines, fund_default=name))) for name in ("class", "type2"))
    assert by_class["spread"] - by_default["spread"] == approx(200 * 0.15)


def test_the_two_tables_of_s0602_are_joined(tmp_path):
    (tmp_path / "positions.csv").write_text(
        "Code;UC;Pair;Acquisition;Montant;Couru\nC0040;C0090;C0140;C0160;C0170;C0180\n"
        "ISIN/A;2;600000;590000;660000;6000\nISIN/B;2;;350000;400000;\nISIN/B;1;;30000;45000;\n"
    )
    assets = {
        "S.06.02.01.02,C0040": ["ISIN/B", "ISIN/A"],
        "S.06.02.01.02,C0270": ["UNITED STATES", "ITALY"],
        "S.06.02.01.02,C0290": ["US31", "IT11"],
        "S.06.02.01.02,C0340": ["No rating available", "Credit quality step 3"],
        "S.06.02.01.02,C0390": [None, "2028-06-30"],
    }
    keys, findings = case([str(tmp_path / "positions.csv"), pd.DataFrame(assets)]) | {"money_unit": "kEUR"}, Findings()
    inputs = open_case(keys, None, findings)
    bonds = inputs.book.assets.bonds
    assert (bonds.lines.sector[0], bonds.lines.rating[0], bonds.book_values()[0]) == ("government", "BBB", 596)
    assert bonds.market_values(inputs.opening_prices()) == approx([660])
    assert inputs.book.assets.equity.market_value.tolist() == [400]
    assert said(inputs).items() >= {"unit_linked_lines": 45, "book_value_from_cost": 1060}.items()
    assert open_case(keys, pinned_sources(inputs.case, findings)).case.assets.inventory[0].pinned


def test_the_bonds_table_takes_perpetual_callable_and_convertible_lines():
    table = {
        "kind": ["perpetual", "callable", "convertible"],
        "nominal": 300,
        "coupon": 0.03,
        "maturity": [None, 10, 4],
        "first_call": [5, 3.4, None],
        "call_price": [None, 101, None],
        "bond_floor": [None, None, 320],
        "book_value": [300, 300, 350],
        "market_value": [310, 305, 400],
    }
    inputs = open_case(case(bonds=pd.DataFrame(table)))
    bonds, equity = inputs.book.assets.bonds, inputs.book.assets.equity
    assert (bonds.lines.maturity.tolist(), bonds.calls.years.tolist()) == ([100, 10, 4], [5, 3])
    assert bonds.lines.call_price[1] == 1.01
    assert bonds.market_values(inputs.opening_prices()) == approx([310, 305, 320])
    assert (equity.market_value[0], equity.book_value[0], bonds.lines.book_value[2]) == approx((80, 70, 280))


def test_calls_add_no_leakage_whatever_volatility_the_case_gives():
    table = pd.DataFrame({"nominal": [950], "coupon": 0.02, "maturity": 12, "first_call": 4, "book_value": 950})
    keys = case(bonds=table.assign(market_value=960), allocation={"bonds": 1}, call_volatility=0.02)
    valuation = Chain().value(open_case(keys))
    assert valuation.market_value == approx(960)
    assert 0 < valuation.totals.mean("bonds_called")[4] < 800
    assert abs(valuation.leakage_bp) < valuation.ci95["leakage_bp"]
    assert valuation.accounting_error < 1e-12


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"market_value": [1000, None]}, "row 2.*no market value"),
        ({"amount_currency": "USD"}, "amounts in USD.*exchange_rates"),
        ({"cic": None}, "nothing tells what its lines are"),
        ({"book_value": -1}, "row 1: the book value is negative"),
    ],
)
def test_faults_are_named(change, problem):
    with pytest.raises(InputError, match=problem):
        open_case(case(pd.DataFrame({"cic": "FR31", "book_value": 500, "market_value": [600, 700]} | change)))


@pytest.mark.parametrize("fund", CAPTOR)
def test_a_real_tpt_as_the_inventory_and_as_a_fund(shared_data, fund):
    file, value = shared_data / "assets" / f"tpt_v6_captor_{fund}_2025-08-29.csv", CAPTOR[fund]
    dated = {"valuation_date": "2025-08-29", "liabilities.model_points": POINTS.assign(reserve=value / 12)}
    run = vifalm.check(case(str(file), exchange_rates={"SEK": 11.0}), dated)
    assert not run["inventory"]["not_placed"]
    assert sum(row["in_book"] for row in run["inventory"]["classes"]) == approx(value / 11)

    held = pd.DataFrame({"id": [f"ISIN/{fund}"], "cic": "XL42", "book_value": 950, "market_value": 1000})
    inputs, raw = open_case(case(held, look_through=str(file))), pd.read_csv(file)
    in_kronor = raw.filter(regex="^24_").squeeze()[raw["21_Quotation_currency_(A)"] == "SEK"].sum()
    assert losses(inputs)["SEK"] == approx(0.25 * 1000 * in_kronor / value)
    assert losses(inputs)["equity_type2"] == 0
    parts = inputs.book.assets.funds.parts
    assert parts.market_value @ parts.duration / 1000 == approx(raw["10_Portfolio_modified_duration"][0])


def test_a_tpt_v7_workbook(shared_data):
    keys = case(str(shared_data / "assets" / "tpt_v7_synthetic_clean.xlsx")) | {"money_unit": "kEUR"}
    assets = open_case(keys, {"valuation_date": "2025-12-31"}).book.assets
    assert (assets.cash, assets.equity.market_value[0], assets.bonds.book_values()[0]) == approx((2000, 3000, 5000))
    assert (assets.bonds.lines.coupon[0], assets.bonds.lines.sector[0]) == (0.015, "government")


@pytest.mark.parametrize(
    ("label", "sheet", "code"),
    [
        ("Trésorerie", "OPCVM", "XL43"),
        ("Actions", "Fonds", "XL41"),
        ("ISR", "OPCVM obligataires", "XL42"),
        ("Immeuble", "SCPI", "XT91"),
        ("Actions non cotées", "", "XL31"),
        ("Emprunt d'État", "", "XV11"),
        ("Divers", "", ""),
    ],
)
def test_types_in_words(label, sheet, code):
    assert code_of_label(label, sheet) == code


def test_the_sheets_of_a_mutual_take_their_classes(shared):
    assets = open_case(shared / "faults" / "inputs" / "first-contact").book.assets
    assert assets.funds.lines.market_value.tolist() == [140e6, 118e6, 51e6, 82e6]
    assert assets.funds.mixes().argmax(axis=1).tolist() == [0, 2, 3, 1]
    assert (68e6 in assets.equity.market_value, assets.property.market_value.tolist()) == (True, [125e6])


def test_a_run_folder_holds_its_inventory(lines, tmp_path, alm):
    run = vifalm.value(case([lines], look_through=[pd.DataFrame(TPT)]))
    run.save(tmp_path / "run")
    (tmp_path / "lines.csv").unlink()
    assert alm("value", tmp_path / "run" / "case.toml", "--json", "--no-report").json["vif"] == run["vif"]
