import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
import tomli_w
import xlsxwriter

from scenarios.chain import open_case
from scenarios.chain.memory import fingerprint


def content(name):
    inputs = open_case(name)
    case = inputs.case
    return fingerprint(replace(inputs, case=None, warnings=()), case.simulation, case.esg, case.valuation_date)


@pytest.mark.parametrize("options", [(), ("--excel",)])
def test_init_writes_the_reference_case_standing_alone(alm, options):
    assert alm("init", "mine", *options).status == 0
    assert not {"extends", "published"} & set(tomllib.loads(Path("mine/case.toml").read_text("utf-8")))
    Path("mine").rename("moved")
    assert content("moved") == content("reference")
    assert alm("check", "moved").status == 0


def test_init_never_replaces_a_file(alm):
    Path("bonds.csv").write_text("mine")
    outcome = alm("init", ".")
    assert (outcome.status, [path.name for path in Path().iterdir()]) == (2, ["bonds.csv"])
    assert "it already holds bonds.csv" in outcome.stderr


def test_check_gives_control_totals_for_a_case_saved_by_notepad(alm):
    alm("init", ".")
    Path("case.toml").write_bytes(Path("case.toml").read_text("utf-8").replace("\n", "\r\n").encode("utf-16"))
    summary = alm("check", "case.toml", "--json").json
    assert [summary["totals"][key] for key in ("reserve", "book_value", "bonds")] == pytest.approx([943, 1000, 15])
    assert [each["code"] for each in summary["findings"] if each["level"] == "caution"] == [
        "no_tax",
        "no_legal_minimum",
    ]
    assert "  nominal: 54, total 810" in alm("check", "case.toml").stdout.splitlines()


def test_check_lists_the_faults_of_every_file_and_what_it_could_read(alm):
    alm("init", ".")
    Path("bonds.csv").write_text("nominal,maturity,book_value,coupon,Desk\n100,5,100,2.5,A\n")
    Path("model_points.csv").write_text("PM,age,TMG,chargement,PB\n943,600,0,0,1\n")
    status, stdout, stderr = alm("check", "case.toml")
    assert status == 2
    assert "swaptions.csv: 78 rows" in stdout
    for part in ('unused column "Desk"', 'bonds.csv, row 2, column "coupon"', 'model_points.csv, row 2, column "age"'):
        assert part in stderr


def test_the_faults_of_keys_files_weights_cover_and_histories_come_together(alm):
    keys = ("simulation.pathz=3", "market.swaptions=a.csv", "assets.allocation.cash=0.5", "real_world.history=b.csv")
    status, _, stderr = alm("check", *(f"--set={key}" for key in (*keys, "liabilities.ppe=500")))
    assert (status, stderr.count("Error: ")) == (2, 5)
    for cause in ("simulation.paths?", "a.csv: there is no such", "sum to 1.47", "457.00 short", "b.csv: there is no"):
        assert cause in stderr


def test_check_says_when_a_valuation_would_lack_quotes(alm):
    alm("init", ".")
    case = tomllib.loads(Path("case.toml").read_text("utf-8"))
    del case["market"]["swaptions"]
    Path("case.toml").write_text(tomli_w.dumps(case), "utf-8")
    assert "no market.swaptions and no esg.rates.parameters" in alm("check", "case.toml").stdout


def test_a_windows_path_between_double_quotes_is_explained(alm):
    Path("case.toml").write_text('extends = "reference"\nassets.bonds = "data\\titres.csv"')
    assert "Write / for \\ in paths" in alm("check", "case.toml").stderr


def write_book(settings, keys=""):
    sheets = {
        "Passif": [["Encours", "Âge", "TMG", "Chargement", "PB", "Taux de rachat"], [90, 60, "1 %", 0.005, 0.9, 0.05]],
        "Actions": [["VNC", "VM"], [30, 35]],
        "Obligs": [["Nominal"]],
        "Paramètres": [["Clé", "Valeur"], ["assets.allocation.cash", "100 %"], *settings],
    }
    with xlsxwriter.Workbook("book.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    Path("case.toml").write_text(f'extends = "market-2020-12-31"\nworkbook = "book.xlsx"\n{keys}')


def test_a_whole_book_in_a_french_workbook(alm):
    vintages = [["liabilities.ppe", amount] for amount in range(8)]
    write_book([["assets.cash", "100,5"], *vintages], "[liabilities.model_points]\nreplace = { age = 70 }")
    book = open_case("case.toml").book
    assert (book.assets.cash, book.ppe, book.liabilities.points.age[0]) == (100.5, tuple(range(8)), 70)
    assert 'book.xlsx: the book takes nothing from "Obligs".' in alm("check", "case.toml", "--json").json["warnings"]


@pytest.mark.parametrize(
    ("settings", "keys", "cause"),
    [
        ([["assets.cash", 100]], "[assets]\ncash = 90", "it gives assets.cash, and so does the case file"),
        ([["assets.cash", 100], ["assets.cash", 90]], "", 'row 4, column "Clé": "assets.cash" is given twice'),
        ([["assets.cash", "1,000"]], "", "a thousands mark"),
        ([["assets.cassh", 100]], "", "Did you mean assets.cash?"),
    ],
)
def test_a_doubtful_setting_is_refused(alm, settings, keys, cause):
    write_book(settings, keys)
    assert cause in alm("check", "case.toml").stderr
