"""Numbers, dates and encodings, one form at a time."""

import pandas as pd
import pytest

from scenarios.common.findings import InputError
from scenarios.inputs import Column, Kind, TableSpec, decode_text, first_rows, limits, read_cells


def spec(kind, **options):
    return TableSpec("values", (Column("name", Kind.TEXT), Column("x", kind, **options)))


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        (Kind.AMOUNT, "1 234 567,89 €", 1234567.89),
        (Kind.AMOUNT, "1\u202f234,5", 1234.5),
        (Kind.AMOUNT, "€1,234.50", 1234.5),
        (Kind.AMOUNT, "1.234.567", 1234567),
        (Kind.AMOUNT, "1'234.5", 1234.5),
        (Kind.AMOUNT, "(1 200,50)", -1200.5),
        (Kind.AMOUNT, "12,5-", -12.5),
        (Kind.AMOUNT, "−3", -3),
        (Kind.AMOUNT, "-   €", 0),
        (Kind.AMOUNT, "1,234", 1.234),
        (Kind.AMOUNT, '="12"', 12),
        (Kind.RATE, "2,5 %", 0.025),
        (Kind.RATE, "1.234%", 0.01234),
        (Kind.RATE, "-5,5E-03", -0.0055),
        (Kind.RATE, "34 pb", 0.0034),
        (Kind.BASIS_POINTS, "0.455%", 45.5),
        (Kind.YEARS, "6M", 0.5),
        (Kind.YEARS, "10 ans", 10),
        (Kind.INTEGER, "12.0", 12),
        (Kind.FLAG, "VRAI", True),
    ],
)
def test_a_number_as_people_write_it(read, kind, text, value):
    assert read(f"name;x\na;{text}\n", spec(kind))["x"].tolist() == [value]


@pytest.mark.parametrize(
    "text", ["12 5", "1,2,3", "1.2.3", "12 $", "5%", "--3", "(3", "1e", "inf", "0x10", "1-2", "3 (a)"]
)
def test_what_is_no_amount_is_refused(refusal, text):
    assert f't.csv, row 2, column "x": "{text}" is ' in refusal(f"name;x\na;{text}\n", spec(Kind.AMOUNT))


def test_a_mark_before_three_digits_is_settled_by_the_file_or_the_case_and_never_guessed(read, refusal):
    amounts = spec(Kind.AMOUNT)
    assert read("name;x\na;1.234\nb;12,5\n", amounts)["x"].tolist() == [1234, 12.5]
    assert read("name;x\na;1.234\nb;12.5\n", amounts)["x"].tolist() == [1.234, 12.5]
    assert read('name,x,y\na,1.234,"0,85"\n', amounts)["x"].tolist() == [1234]
    assert read('name,x,y\na,"1,234",0.85\n', amounts)["x"].tolist() == [1234]
    assert "a decimal mark or a thousands mark" in refusal("name;x\na;1.234\n", amounts)
    assert "a decimal mark or a thousands mark" in refusal("name\tx\na\t1,234\n", amounts)
    assert read("name;x\na;1.234\n", amounts, decimal=",")["x"].tolist() == [1234]


@pytest.mark.parametrize(
    "text",
    ["2020-12-31", "31/12/2020", "12/31/2020", "31.12.20", "20201231", "44196", "31-déc-2020", "31 décembre 2020",
     "Dec 31, 2020", "2020-12-31 00:00:00", "2020-12", "12/2020", "2020Q4", "2020"],
)  # fmt: skip
def test_a_date_as_people_write_it(read, text):
    assert read(f"name;x\na;{text}\n", spec(Kind.DATE))["x"].tolist() == [pd.Timestamp("2020-12-31")]


def test_dates_that_could_have_the_month_first_are_read_as_french_with_a_warning(read, findings):
    assert read("name;x\na;01/02/2020\n", spec(Kind.DATE), date_order="month-first")["x"].iloc[0].month == 1
    assert not findings.warnings
    assert read("name;x\na;01/02/2020\n", spec(Kind.DATE))["x"].iloc[0].month == 2
    assert "day first" in findings.warnings[0]


@pytest.mark.parametrize("text", ["31/02/2020", "12/31/2020", "soon", "12", "31 jui 2020"])
def test_what_is_no_date_is_refused(refusal, text):
    assert f'row 3, column "x": "{text}" is not a date' in refusal(f"name;x\na;25/12/2020\nb;{text}\n", spec(Kind.DATE))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_case_file_as_notepad_saves_it(encoding):
    assert decode_text('name = "Épargne €"\r\n'.encode(encoding)) == 'name = "Épargne €"\n'


def test_one_pasted_letter_does_not_garble_a_utf8_file():
    assert decode_text("Sérénité, ".encode() + "âge".encode("cp1252")) == "Sérénité, âge"


def test_accents_are_the_same_however_they_are_stored(read):
    assert read("name,x\nSe\u0301re\u0301nite\u0301\xa0Vie,1\n", spec(Kind.NUMBER))["name"].tolist() == ["Sérénité Vie"]


def test_the_raw_grid_keeps_its_row_numbers(source):
    file = source("Title\n\n0;1\n1;1,003\n;\n1;0,99\n")
    body = read_cells(file).below(1)
    assert first_rows(file, 2) == [["Title", ""], ["0", "1"]]
    assert body.rows.tolist() == [4, 6]
    assert body.numbers().tolist() == [[1, 1.003], [1, 0.99]]


def test_columns_aligned_with_spaces_and_a_single_column_of_decimal_commas(read):
    assert read(" name   x\n 1   0.5\n 10  -2\n", spec(Kind.NUMBER))["x"].tolist() == [0.5, -2]
    assert read("x\n1 500,25\n3,5\n", TableSpec("one", (Column("x"),)))["x"].tolist() == [1500.25, 3.5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("name,x\n", "a header and no rows"),
        ("name,x\na,1,5\n", "row 2: it has 3 cells, and the header 2. Decimal commas"),
        ('x,name\n1,"a\n2,b\n3,c\n', "row 2: a quotation mark is left open"),
        ('name,x\n"a,1\nb,2\n', "a quotation mark is left open"),
        ("<html><table></table></html>", "a web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x02" + bytes(range(1, 256)), "t.csv: it is n"),
        ("name,x\n官涧铲量,1\n".encode("gbk"), "Save it as UTF-8"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"PAR1 and no more", "damaged Parquet"),
        (None, "no such file"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_its_cause(refusal, content, cause):
    assert cause in refusal(content, spec(Kind.NUMBER))


def test_limits_are_checked_before_reading(source, refusal, monkeypatch):
    with source("").file.open("wb") as file:
        file.truncate(limits.FILE_BYTES + limits.MEGABYTE)
    assert "2,049 MB, past the limit of 2,048 MB" in refusal(None)
    assert "20,001 columns" in refusal("," * 20_000)
    monkeypatch.setattr(limits, "ROWS", 3)
    assert "past the limit of 3" in refusal("x\n1\n2\n3\n4\n")
    with pytest.raises(InputError, match="past the limit of 2 MB"):
        decode_text(source(" " * 5 * limits.MEGABYTE).file)
