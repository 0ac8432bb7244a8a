import pytest

from scenarios.case.loading import load_case
from scenarios.chain import load_inputs, open_case
from scenarios.common.findings import Findings
from scenarios.inputs import pinned_sources

FILE = "Montants en k€\nPM au 31/12/2020;Sexe;Date de naissance;TMG (%);Chargement;PB;Agence\n1,5;Homme;14/03/1960;2;0,5%;90%;Lyon\n"  # fmt: skip # noqa: E501


@pytest.fixture
def pin(read, findings):
    read(FILE, money_unit="EUR")
    return findings.pins.popitem()[1]


def test_the_next_file_is_read_the_same_way(read, pin):
    assert (pin["columns"]["reserve"], pin["labels"], pin["date_order"]) == ("PM", {"sex": {"Homme": "M"}}, "day-first")
    later = FILE.replace("31/12/2020", "31/03/2021").replace("14/03", "01/07").replace("1,5", "2")
    frame = read(later, money_unit="EUR", **pin)
    assert frame[["reserve", "age", "guaranteed_rate"]].iloc[0].tolist() == pytest.approx([2000, 60.5, 0.02], abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("k€", "M€", "reserve was in kEUR, and is in MEUR"),
        ("Montants en k€", "Inventaire", "reserve was in kEUR, and is in no stated unit"),
        ("TMG (%)", "TMG", '"TMG (%)" is gone; "TMG" is new'),
        ("Agence", "PM UC", '"PM UC" is new'),
        ("Homme", "2", '"2" is a label that the pinned reading does not have'),
        (";2;", ";0,02;", "Say which is meant"),
    ],
)
def test_a_file_that_differs_is_refused_with_what_changed(refusal, pin, old, new, said):
    assert said in refusal(FILE.replace(old, new), money_unit="EUR", **pin)


@pytest.mark.parametrize("name", ["reference", "protection"])
def test_a_pinned_case_reads_as_before_and_pins_the_same(name):
    first, second = Findings(), Findings()
    before = open_case(name, None, first)
    pins = pinned_sources(before.case, first)
    assert {"market.curve", "assets.bonds"} <= pins.keys()
    after = load_inputs(load_case(name, pins), second)
    assert after.book.book_value() == before.book.book_value()
    assert pinned_sources(after.case, second) == pins
