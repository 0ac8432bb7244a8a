"""Whatever the text, the outcome is a table or a clear error."""

import datetime
import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from scenarios.book.asset_columns import BONDS
from scenarios.book.columns import MODEL_POINTS
from scenarios.book.mortality import load_mortality
from scenarios.common.findings import Findings, InputError
from scenarios.exchange import load_table
from scenarios.inputs import Kind, read_swaptions, read_table
from scenarios.inputs.dates import parse_dates
from scenarios.inputs.headers import match_header
from scenarios.inputs.numbers import Notation, parse_numbers
from scenarios.inputs.table import Context
from scenarios.inputs.units import MEASURES
from tests.scenarios.exchange.test_files import MOODYS, PROPHET

seeded = settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
PIECES = [
    *(
        "",
        " ",
        "0",
        "1",
        "12",
        "2020",
        "9999",
        "202112",
        "1e999",
        "1e300",
        "٣",
        "²",
        "nan",
        "-",
        "+",
        ".",
        ",",
        ";",
        "/",
    ),
    *(
        "%",
        "€",
        "(",
        ")",
        '"',
        "\n",
        "*",
        "!",
        "#N/A",
        "k€",
        "euro",
        "UC",
        "PM",
        "TMG",
        "Total",
        "mean",
        "mars",
        "T",
        "Y",
    ),
]
junk = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
columns = st.lists(junk | st.text(max_size=6), min_size=1, max_size=20)
CASE = Context(datetime.date(2020, 12, 31), "kEUR")
FILES = {
    "points": (
        "Au 31/12/2020, en k€\nid;PM euros;PM UC;Né le;Sexe;TMG (%);Chargement;PB;Frais\n"
        "a;10;1;14/03/1960;H;1;0,5%;90%;2\nb;20;2;01/01/1950;F;2;0,5%;90%;3\nTotal;30;3;;;;;;\n",
        lambda file: read_table(file, MODEL_POINTS, Findings(), CASE),
    ),
    "bonds": (
        "VNC,nominal,coupon,tx_coupon,date d'échéance,devise\n"
        "3,3,0.09,0.03,2030-05-25,Euro\n3,3,0.06,0.02,9999-12-31,USD\n",
        lambda file: read_table(file, BONDS, Findings(), CASE),
    ),
    "grid": ("Normal vol\nExpiry,2Y,5Y\n1Y,52,60\n5Y,61,63\n", lambda file: read_swaptions(file, Findings())),
    "mortality": ("age,qx H,qx F\n60,0.01,0.005\n61,0.011,0.006\n", lambda file: load_mortality(file, Findings(), "F")),
    "prophet": (PROPHET, lambda file: load_table(file, Findings(), CASE.valuation_date)),
    "moodys": (MOODYS, lambda file: load_table(file, Findings())),
    "across": (
        'Trial,Parameter,0,1\n1,ESG.Economies.EUR.Deflator,1,0.9\n'
        '1,"ESG.Economies.EUR.NominalSpotRate(Govt, 1, 3)",0.01,0\n'
        "1,ESG.Assets.EquityAssets.E_EUR.TotalReturnIndex,1,1.1\n",
        lambda file: load_table(file, Findings()),
    ),
}  # fmt: skip


@seeded
@given(columns, st.sampled_from(list(MEASURES)))
def test_a_number_is_finite_or_absent(texts, kind: Kind):
    cells = pa.array([text or None for text in texts], pa.string())
    parsed = parse_numbers(cells, Notation([cells], separator=";"), kind)
    assert not np.isinf(parsed.values).any()
    assert all(np.isnan(parsed.values[faulty]).all() for faulty in parsed.faults.values())


@seeded
@given(columns, st.sampled_from([None, "sas"]), st.booleans())
def test_a_date_is_read_or_at_fault(texts, origin, periods):
    parsed = parse_dates(pa.array(texts, pa.string()), None, 2020, periods=periods, origin=origin)
    assert np.isnat(parsed.values[parsed.faults]).all()


@seeded
@given(columns)
def test_a_header_names_a_known_column_or_none(texts):
    matches = [match_header(MODEL_POINTS, 0, text, {"reserve": texts[0]}) for text in texts]
    assert all(match.header in texts for match in matches if match)


@pytest.mark.parametrize("name", FILES)
@seeded
@given(st.lists(st.tuples(st.integers(0, 400), junk), min_size=1, max_size=3))
def test_a_damaged_file_gives_a_table_or_a_clear_error(source, name, edits):
    text, reader = FILES[name]
    parts = re.split(r"([,;\n])", text)
    for place, piece in edits:
        parts[place % len(parts)] = piece
    with suppress(InputError):
        assert reader(source("".join(parts))) is not None


@pytest.mark.parametrize("name", FILES)
def test_the_undamaged_files_read(source, name):
    text, reader = FILES[name]
    assert reader(source(text)) is not None
