"""Random tables, saved in random forms, read back as the very same numbers."""

import csv
import datetime
import io
from decimal import Decimal
from types import SimpleNamespace

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.book.asset_columns import BONDS, HOLDINGS
from scenarios.book.columns import LAPSES, MODEL_POINTS
from scenarios.book.mortality import MORTALITY
from scenarios.book.protection_columns import MODEL_POINTS as PROTECTION
from scenarios.book.protection_columns import PATTERN
from scenarios.common.findings import Findings, InputError
from scenarios.common.source import Source
from scenarios.curves.reading import _SPEC as CURVE
from scenarios.inputs import Kind, read_table
from scenarios.inputs.history import SPECS
from scenarios.inputs.quotes import EQUITY_OPTIONS, INFLATION_SWAPS, SWAPTIONS
from scenarios.inputs.scenario_table import _spec as scenario_spec
from scenarios.inputs.vocabulary import usual_names
from scenarios.tasks.studies.backtest import INSURER_FIGURES

CASE = SimpleNamespace(valuation_date=datetime.date(2020, 12, 31), money_unit=None)


def decimals(low, high, places):
    return st.decimals(Decimal(low), Decimal(high), places=places)


AMOUNT = decimals("1", "99999999", 2) | decimals("1", "999", 3) | decimals("1", "99999", 0)
NAME = st.sampled_from(["Sérénité", "Avenir; Plus", "L'Épargne, 2", 'Le "Fonds"', "Cœur €", "Total Énergies"])
DATE = st.dates(datetime.date(1950, 1, 1), datetime.date(2020, 12, 31))
WHOLE = decimals("1", "30", 0)
TABLES = [
    (
        MODEL_POINTS,
        {
            "reserve": AMOUNT,
            "age": decimals("0", "110", 0),
            "guaranteed_rate": decimals("0.001", "0.045", 5),
            "loading": decimals("0.001", "0.02", 4),
            "profit_share": decimals("0.85", "1", 3),
            "product": NAME,
        },
    ),
    (BONDS, {"nominal": AMOUNT, "maturity": WHOLE, "coupon": decimals("0.002", "0.08", 5), "book_value": AMOUNT}),
    (HOLDINGS, {"book_value": AMOUNT, "market_value": AMOUNT, "issuer": NAME}),
    (LAPSES, {"seniority": WHOLE, "lapse_rate": decimals("0.01", "0.3", 4)}),
    (MORTALITY, {"age": WHOLE, "lx": decimals("1", "100000", 0)}),
    (SWAPTIONS, {"expiry_years": WHOLE, "tenor_years": WHOLE, "normal_vol_bp": decimals("10", "150", 3)}),
    (EQUITY_OPTIONS, {"maturity_years": decimals("0.1", "10", 3), "implied_vol": decimals("0.1", "0.6", 4)}),
    (
        INFLATION_SWAPS,
        {"maturity_years": WHOLE, "breakeven": decimals("-0.01", "-0.001", 5) | decimals("0.001", "0.04", 5)},
    ),
    (SPECS[Kind.NUMBER], {"date": DATE, "close": AMOUNT}),
    (CURVE, {"maturity": WHOLE, "rate": decimals("-0.01", "-0.001", 5) | decimals("0.002", "0.05", 5)}),
    (INSURER_FIGURES, {"year": decimals("1990", "2030", 0), "insurer": NAME, "change": decimals("0.02", "0.9", 3)}),
    (PROTECTION["invalidity"], {"age": WHOLE, "annuity": AMOUNT}),
    (PATTERN, {"year": WHOLE, "share": decimals("0.02", "1", 3)}),
    (
        scenario_spec([]),
        {"path": WHOLE, "year": WHOLE}
        | dict.fromkeys(("equity", "property", "zc_1"), decimals("0.5", "2", 4))
        | dict.fromkeys(("dividend_yield", "rent_yield"), decimals("0.011", "0.06", 4)),
    ),
]


@st.composite
def tables(draw):
    spec, cells = draw(st.sampled_from(TABLES))
    names = draw(st.permutations(list(cells)))
    first = next(iter(cells))
    rows = draw(st.lists(st.fixed_dictionaries(cells), min_size=1, max_size=5, unique_by=lambda row: row[first]))
    kinds = {name: Kind.NUMBER if name == "close" else spec.column(name).kind for name in names}
    headers = {}
    for name in names:
        usual = [] if name in ("close", "expiry_years", "tenor_years") else usual_names(name)[:2]
        spelling = draw(st.sampled_from([name, *usual]))
        headers[name] = name if name == "close" else draw(st.sampled_from([str, str.upper, str.title]))(spelling)
    return spec, kinds, headers, rows


def framed(draw, kinds, header, lines, rows, write_amount):
    """With a title, an index, empty rows and a total, or without."""
    amounts = [name for name, kind in kinds.items() if kind is Kind.AMOUNT]
    is_indexed = "date" not in kinds and draw(st.booleans())
    if is_indexed:
        header, lines = ["", *header], [[str(index), *line] for index, line in enumerate(lines)]
        if amounts and draw(st.booleans()):
            sums = [write_amount(sum(row[name] for row in rows)) if name in amounts else "" for name in kinds]
            lines.append([draw(st.sampled_from(["Total", "TOTAL GÉNÉRAL", "Somme"])), *sums])
    if draw(st.booleans()):
        lines.insert(draw(st.integers(0, len(lines))), [""] * draw(st.sampled_from([0, len(header)])))
    titles = draw(st.sampled_from([[], [["Arrêté du 31/12/2020, version 2"], []], [["Export", "v2"]]]))
    return [*titles, header, *lines]


def assert_read_back(path, spec, kinds, rows):
    frame = read_table(Source(file=path), spec, Findings(), CASE)
    for name, kind in kinds.items():
        cast = {Kind.TEXT: str, Kind.DATE: pd.Timestamp}.get(kind, float)
        assert frame[name].tolist() == [cast(row[name]) for row in rows]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("forms")


@settings(max_examples=100)
@given(tables(), st.data())
def test_text_files(folder, table, data):
    (spec, kinds, headers, rows), draw = table, data.draw
    separator, mark = draw(st.sampled_from([(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("|", ".")]))
    gap = draw(st.sampled_from(["", " ", "\xa0", "'", "." if mark == "," else ","]))
    euro, rates = draw(st.sampled_from(["", " €"])), draw(st.sampled_from(["decimal", "cell", "header", "exponent"]))
    dates = draw(st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%Y%m%d", "%d %b %Y"]))

    def number(value):
        return f"{value:,f}".replace(",", "_").replace(".", mark).replace("_", gap)

    def cell(value, kind):
        if kind is Kind.RATE and rates != "decimal":
            return (
                f"{value:E}".replace(".", mark)
                if rates == "exponent"
                else number(value * 100) + " %" * (rates == "cell")
            )
        if kind in (Kind.TEXT, Kind.DATE):
            return value if kind is Kind.TEXT else value.strftime(dates)
        return number(value) + euro * (kind is Kind.AMOUNT)

    header = [headers[name] + " (%)" * (kind is Kind.RATE and rates == "header") for name, kind in kinds.items()]
    lines = [[cell(row[name], kind) for name, kind in kinds.items()] for row in rows]
    text = io.StringIO()
    text.write(f"sep={separator}\r\n" * draw(st.booleans()))
    quoting, ending = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])), draw(st.sampled_from(["\n", "\r\n"]))
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
    writer.writerows(framed(draw, kinds, header, lines, rows, number))
    path = folder / "table.csv"
    path.write_bytes(text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))))
    try:
        assert_read_back(path, spec, kinds, rows)
    except InputError as error:
        # Only a file whose every figure looks like 1,234 may be refused, and never in the two usual forms.
        assert all("a thousands mark" in problem for problem in error.problems)
        assert gap in (".", ",") or (separator, mark) not in ((",", "."), (";", ","))


@settings(max_examples=60)
@given(tables(), st.sampled_from(["xlsx", "xls", "parquet"]), st.data())
def test_typed_files(folder, table, form, data):
    (spec, kinds, headers, rows), path = table, folder / f"table.{form}"
    lines = [[float(row[name]) if isinstance(row[name], Decimal) else row[name] for name in kinds] for row in rows]
    if form == "parquet":
        pd.DataFrame(lines, [7] * len(lines), list(headers.values())).to_parquet(path)
    else:
        in_percent = data.draw(st.booleans())
        header = [headers[name] + " (%)" * (kind is Kind.RATE and in_percent) for name, kind in kinds.items()]
        grid = framed(data.draw, kinds, header, lines, rows, float)
        formats = [{Kind.RATE: "0.00%", Kind.DATE: "dd/mm/yyyy"}.get(kind, "General") for kind in kinds.values()]
        book = xlsxwriter.Workbook(path) if form == "xlsx" else xlwt.Workbook()
        sheet = book.add_worksheet() if form == "xlsx" else book.add_sheet("Feuil1")
        for row, line in enumerate(grid):
            for column, value in enumerate(line):
                code = formats[(column - len(line)) % len(formats)]
                style = book.add_format({"num_format": code}) if form == "xlsx" else xlwt.easyxf(num_format_str=code)
                sheet.write(row + 1, column + 2, value, style)
        book.close() if form == "xlsx" else book.save(path)
    assert_read_back(path, spec, kinds, rows)


@settings(max_examples=100)
@given(
    st.sampled_from(TABLES),
    st.lists(st.sampled_from([*',;\t\n\n"%€-.(e/ 0159', "Total", "#N/A", "1Y", "\0"]), max_size=40),
)
def test_any_text_is_read_or_refused_and_never_crashes(folder, table, pieces):
    spec, cells = table
    (folder / "noise.csv").write_text(",".join(cells) + "\n" + "".join(pieces), encoding="utf-8")
    try:
        assert set(cells) - {"product", "issuer", "close", "rate", "change"} <= set(
            read_table(Source(file=folder / "noise.csv"), spec, Findings(), CASE)
        )
    except InputError as error:
        assert all(problem.startswith("noise.csv") for problem in error.problems)


def test_a_series_that_could_be_read_two_ways_is_refused_and_not_taken_for_a_comment(folder):
    (path := folder / "prices.csv").write_text('date,close\n2000-01-01,"1,000"\n')
    with pytest.raises(InputError, match="a thousands mark"):
        read_table(Source(file=path), SPECS[Kind.NUMBER], Findings(), CASE)
