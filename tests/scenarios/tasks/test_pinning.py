import tomllib

import pytest

import vifalm
from scenarios import InputError
from scenarios.case.editing import with_settings
from scenarios.chain import open_case

CASE = """# Clôture
extends = "market-2020-12-31"
money_unit = "MEUR"
[assets]
cash = 1000
allocation = { cash = 1 }
[liabilities]
# Le passif
model_points = "mp.csv"  # du trimestre
mortality = "deaths.csv"
ppe = 10
"""
POINTS = (
    "Date de naissance;PM euros;TMG (net);PB;Chargement;Sexe;Date d'effet\n01/02/1960;900;1%;90%;0,5%;Homme;40000\n"
)


@pytest.fixture
def case(tmp_path):
    (tmp_path / "mp.csv").write_text(POINTS, encoding="utf-8")
    (tmp_path / "deaths.csv").write_text("age,qx\n" + "".join(f"{age},0.01\n" for age in range(110)))
    (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
    return tmp_path / "case.toml"


def points_of(case):
    points = open_case(case).book.liabilities.points
    return [getattr(points, name).tolist() for name in ("reserve", "age", "seniority", "guaranteed_rate", "sex")]


def test_a_pin_confirms_the_guesses_and_changes_no_figure(case, alm):
    guesses = {"date_order_guessed", "date_origin_guessed", "euro_fund_or_unit", "header_not_understood"}
    before, codes = points_of(case), {each.code for each in vifalm.check(case).cautions}
    outcome = alm("check", case, "--pin")
    assert "Pinned in the case file: liabilities.model_points, liabilities.mortality." in outcome.stdout
    assert (outcome.stdout + outcome.stderr).count("The pin confirms") == len(guesses)
    assert codes - {each.code for each in vifalm.check(case).cautions} == guesses
    assert points_of(case) == before
    pinned = case.read_text(encoding="utf-8")
    assert '# Le passif\nmodel_points.file = "mp.csv"  # du trimestre\n' in pinned
    vifalm.check(case, pin=True)
    assert case.read_text(encoding="utf-8") == pinned


def test_a_changed_file_is_refused_until_it_is_pinned_again(case):
    vifalm.check(case, pin=True)
    later = POINTS.replace("effet", "effet;PM UC").replace("Homme;40000", "Femme;40000;50")
    (case.parent / "mp.csv").write_text(later, encoding="utf-8")
    with pytest.raises(InputError, match='"PM UC" is new'):
        vifalm.check(case)
    assert vifalm.check(case, pin=True)["totals"]["unit_reserve"] == 50
    assert vifalm.check(case)["totals"]["reserve"] == 900


def test_a_pinned_unit_never_overrules_a_new_one(case):
    vifalm.check(case, pin=True)
    pinned = case.read_bytes()
    (case.parent / "mp.csv").write_text("Montants en k€\n" + POINTS.replace(";900;", ";900000;"), encoding="utf-8")
    for pin, cause in ((False, "and is in kEUR"), (True, "its reserve has changed to kEUR")):
        with pytest.raises(InputError, match=cause):
            vifalm.check(case, pin=pin)
    assert case.read_bytes() == pinned


def test_inherited_tables_are_pinned_without_their_file(case):
    vifalm.check(case, pin=True)
    parent, child = case.read_bytes(), case.with_name("child.toml")
    child.write_text('extends = "case.toml"')
    (case.parent / "deaths.csv").write_text("age,qx,source\n" + "".join(f"{age},0.01,x\n" for age in range(110)))
    vifalm.check(child, pin=True)
    assert tomllib.loads(child.read_text())["liabilities"]["mortality"] == {
        "pinned": {"headers": ["age", "qx", "source"], "units": {}}
    }
    assert case.read_bytes() == parent


def test_a_workbook_is_pinned_with_all_its_sheets(shared, tmp_path):
    for file in (shared / "faults" / "inputs" / "first-contact").iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    run = vifalm.check(tmp_path, pin=True)
    inventory = tomllib.loads((tmp_path / "case.toml").read_text(encoding="utf-8"))["assets"]["inventory"]
    assert "file" not in inventory
    assert [part["sheet"] for part in inventory["plus"] if part["pinned"]] == ["Private equity", "SCPI"]
    assert sum(row["in_book"] for row in vifalm.check(tmp_path)["inventory"]["classes"]) == 584e6
    assert not {"sheet_not_modelled", "sheet_not_read"} & {each.code for each in run.cautions}


def test_what_has_no_file_of_its_own_is_refused(case):
    for given, keys, cause in (("reference", None, "bundled"), ({}, None, "dict"), (case, {"name": "x"}, "--set")):
        with pytest.raises(InputError, match=cause):
            vifalm.check(given, keys, pin=True)
    (case.parent / "summary.json").write_text('{"run": {"kind": "valuation", "tables": []}}')
    with pytest.raises(InputError, match="record of a run"):
        vifalm.check(case, pin=True)
    assert case.read_text(encoding="utf-8") == CASE


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r\n"), ("utf-16", "\r\n")]
)
def test_the_encoding_and_the_line_ends_are_kept(encoding, end):
    content = CASE.replace("\n", end).encode(encoding)
    edited = with_settings(content, "case.toml", {"liabilities.model_points": {"columns": {"age": "Âge ≥"}}})
    text = edited.decode(encoding)
    assert edited[:12] == content[:12]
    assert text.count(end) == text.count("\n") == CASE.count("\n") + 1
    assert tomllib.loads(text)["liabilities"]["model_points"] == {"file": "mp.csv", "columns": {"age": "Âge ≥"}}


@pytest.mark.parametrize(
    "text",
    [
        'a.t = "f" # kept\na.x = 1\nz = 2',
        'a = { t = "f", x = 1 } # kept',
        "[a]\nx = 1\nt = { file = 'f' } # kept\n[z]\ny = 1",
        '[a]\nt.file = "f" # kept\nx = 1\nt.columns.age = "A"\n[z]\ny = 1',
        '[a.t]\nfile = "f"\n[z]\n[a.t.columns]\nage = "A" # kept\n[a]\nx = 1',
        'a.t.file = "f" # kept\na.x = 1\n[z]\ny = 1',
    ],
)
def test_every_way_of_writing_a_table_takes_settings(text):
    settings = {"columns": {"age": "A", "sex": 'the "S" \\1'}, "pinned": {"headers": ["A"], "units": {}}}
    edited = with_settings(text.encode(), "case.toml", {"a.t": settings, "a.new": settings, "b.new": settings}).decode()
    assert tomllib.loads(edited)["a"] == {"x": 1, "t": {"file": "f", **settings}, "new": settings}
    assert "# kept" in edited
