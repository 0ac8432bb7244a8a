"""Headers, units, totals and messages, on model points and bonds."""

import pytest

from scenarios.book.asset_columns import BONDS, HOLDINGS
from scenarios.book.columns import LAPSES
from scenarios.book.mortality import MORTALITY
from scenarios.inputs import locate

HEADER = "id;PM;Âge;TMG;Chargement;Taux de PB"


def points(*rows, header=HEADER):
    return "\n".join([header, *(row if row.count(";") > 1 else f"{row};60;1%;0,5%;90%" for row in rows)])


def test_rows_keep_their_number_and_columns_their_header(read, findings):
    frame = read("Portefeuille\n\n" + points("a;100", ";;;;;", "b;50,5"))
    assert frame.index.tolist() == [4, 6]
    assert locate(frame, 6, "guaranteed_rate") == 't.csv, row 6, column "TMG"'
    assert '  reserve ("PM"): 50.5 to 100, total 150.5' in findings.understood
    assert not findings.warnings


def test_a_bare_percentage_is_refused_unless_the_header_or_the_case_says_percent(read, refusal):
    row = "a;100;60;2.5;0.5%;90%"
    assert refusal(points(row)) == (
        't.csv, row 2, column "TMG": 2.5 would be a guaranteed rate of 250%. '
        "Write 0.025 or 2.5%, or put (%) in the header."
    )
    assert read(points(row), units={"guaranteed_rate": "%"})["guaranteed_rate"].tolist() == [0.025]
    for header in ("TMG (%)", "TMG en %", "tmg_pct", "TMG [% par an]", "% TMG"):
        assert read(points(row, header=HEADER.replace("TMG", header)))["guaranteed_rate"].tolist() == [0.025]
    assert read(points(";€;;%;;", row))["guaranteed_rate"].tolist() == [0.025]


def test_percent_is_applied_once_and_decimals_under_it_are_refused(read, refusal):
    header = HEADER.replace("TMG", "TMG (%)")
    assert read(points("a;100;60;2,5%;0,5%;90%", header=header))["guaranteed_rate"].tolist() == [0.025]
    row = "a;100;60;0,025;0,5%;90%"
    assert "would be only 0.025%. Say which is meant" in refusal(points(row, header=header))
    assert read(points(row, header=header), units={"guaranteed_rate": "%"})["guaranteed_rate"].tolist() == [0.00025]


def test_a_unit_that_cannot_be_the_columns_is_refused(refusal):
    assert '"VM (%)": % is no unit for the market value' in refusal("VNC;VM (%)\n100;104\n", HOLDINGS)


def test_amounts_at_different_scales_are_converted_or_refused(read, refusal, findings):
    assert read("Montants en k€\nVNC;VM (M€)\n1500;2\n", HOLDINGS, money_unit="EUR").to_numpy().tolist() == [
        [1.5e6, 2e6]
    ]
    assert read("VNC (k€);VM (k€)\n1500 €;2000\n", HOLDINGS).to_numpy().tolist() == [[1500, 2000]]
    message = refusal(points("a;100", header=HEADER.replace("PM", "PM (€)")), name="points.csv")
    assert 't.csv, column "VNC (k€)" is in kEUR; points.csv, column "PM (€)" is in EUR' in message


def test_all_faults_are_listed_together(refusal):
    problems = refusal(points("a;;60;1%;0,5%;90%", "b;100;160;#N/A;0,5%;90%", "a;dix")).splitlines()
    assert problems == [
        't.csv, row 4, column "PM": "dix" is not a number.',
        't.csv, row 2, column "PM": the cell is blank, and a value is needed.',
        't.csv, row 3, column "Âge": the age would be 160, and it must be at most 125.',
        't.csv, row 3, column "TMG": the cell holds "#N/A", and a value is needed.',
        't.csv, row 4, column "id": id "a" is a duplicate of row 2.',
    ]


def test_a_fault_on_every_row_is_counted_and_not_listed(refusal):
    problems = refusal(points(*(f"{row};x" for row in range(500)))).splitlines()
    assert len(problems) == 10
    assert problems[-1].endswith("Likewise on 490 more rows of this column.")


def test_a_duplicate_is_caught_when_an_optional_key_is_blank(refusal):
    assert "duplicate of row 2" in refusal("product,seniority,lapse_rate\n,1,0.05\n,1,0.06\na,1,0.05\n", LAPSES)


def test_unused_columns_are_named_and_a_misspelt_one_is_recognised(read, findings):
    read(points("a;100;60;1%;0,5%;90%;5%;Paris", header=HEADER + ";lapse_rat;Agence"))
    misspelt, idle = findings.warnings
    assert misspelt.level == "caution" and '"lapse_rat" (did you mean lapse_rate?)' in misspelt
    assert (idle.level, idle) == ("note", 't.csv: unused column "Agence".')


def test_the_case_maps_fills_replaces_and_filters(read, refusal):
    content = "Stock;Âge;TMG;Chargement;Fonds;PM\n100;60;1%;0,5%;A;1\n50;70;2%;0,5%;B;2\n"
    keys = {"columns": {"reserve": "stock"}, "defaults": {"profit_share": "85%"}, "replace": {"loading": 0.007}}
    frame = read(content, where={"fonds": "b"}, **keys)
    assert frame.to_dict("records") == [
        {"reserve": 50, "age": 70, "guaranteed_rate": 0.02, "loading": 0.007, "profit_share": 0.85}
    ]
    assert 'no row has "C" in column "Fonds", which holds "A", "B"' in refusal(content, where={"Fonds": "C"}, **keys)
    assert "replace.loading in the case: 7 would be" in refusal(content, **keys | {"replace": {"loading": 7}})
    assert 'names "reserv"' in refusal(content, columns={"reserv": "Stock"})
    assert 'no column "Nope"' in refusal(points("a;1"), columns={"term": "Nope"})
    assert "id" not in read(points("a;1", "a;2"), columns={"id": ""})


def test_two_headers_for_one_column_are_refused(refusal):
    message = refusal(points("a;100;60;1%;0,5%;90%;5", header=HEADER + ";Encours"))
    assert '"PM" (column 2) and "Encours" (column 7) could each be the reserve' in message


def test_a_missing_column_names_a_likely_header(refusal):
    assert 'columns = { reserve = "PM brute" }' in refusal(points("a;1", header=HEADER.replace("PM", "PM brute")))


def test_dates_serve_for_age_seniority_and_maturity(read, refusal):
    header = "PM au 31/12/2020;Date de naissance;Date d'effet;TMG;Chargement;PB\n"
    frame = read(header + "1;31/12/1960;30/06/2010;0;0;1\n")
    assert frame["age"].tolist() == [60]
    assert frame["seniority"].tolist() == pytest.approx([10.5], abs=0.01)
    assert "is after the valuation date, 2020-12-31" in refusal(header + "1;31/12/1960;30/06/2021;0;0;1\n")
    assert "is not a date" in refusal(header + "1;1960;30/06/2010;0;0;1\n")
    assert read("Nominal;Échéance;VNC;VM\n100;31/12/2030;99;101\n", BONDS)["maturity"].tolist() == [10]


@pytest.mark.parametrize(
    "rows",
    [
        ["a;100,4", "b;50,4", "Total;151;;;;"],
        ["TOTAL;150,8;;;;", "a;100,4", "b;50,4"],
        ["a;100,4", "Sous-total A;100,4;;;;", "b;50,4", "Sous-total B;50,4;;;;", "Total général;150,8;;;;"],
        ["a;100,4", "b;50,4", "Total;150,8"],
        ["a;100,4", "b;50,4", ";150,8;;;;"],
        ["a;100,4", "b;50,4", "Total;;;;;", "Source : inventaire"],
    ],
)
def test_a_total_is_never_a_policy(read, rows):
    content = "\n".join([points(*rows[:-1]), rows[-1] if "Source" in rows[-1] else points(rows[-1]).split("\n")[1]])
    assert read(content)["reserve"].tolist() == [100.4, 50.4]


@pytest.mark.parametrize("total", ["Total;250;;;;", "Total;250"])
def test_a_total_that_does_not_add_up_is_refused(refusal, total):
    assert 'row 4, column "PM": the total is 250, and the rows add up to 150' in refusal(points("a;100", "b;50", total))


@pytest.mark.parametrize(
    "rows",
    [
        "a;10;12|b;20;21|Total cotées;30;33|c;5;5|Total non cotées;5;5|Total général;35;38",
        "a;10;12|b;20;21|Listed Total;30;33|c;5;5",
        "Total cotées;30;33|a;10;12|b;20;21|Total non cotées;5;5|c;5;5",
        "a;10;12|Total A;10;12|b;20;21|Total B;20;21|Total A et B;30;33|c;5;5",
        "a;10;12|b;20;21|Total;5;5|Total;35;38",
        "a;10;12|b;20;21|c;5;5|Total;35;38|Moyenne;11,67;12,67",
        "a;10;12|b;20;21|c;5;5|;35;38",
        "a;10;12|b;20;21|Moyenne;5;5",
    ],
)
def test_subtotals_and_means_are_left_out_though_every_cell_is_filled(read, rows):
    assert read("Nom;VNC;VM\n" + rows.replace("|", "\n"), HOLDINGS)["book_value"].tolist() == [10, 20, 5]


def test_a_full_row_that_looks_like_a_total_is_never_kept_in_silence(read, refusal, findings):
    assert "the total is 50, and the rows add up to 30" in refusal(
        "id;VNC;VM\na;10;1\nb;20;2\nTotal PEA;50;3", HOLDINGS
    )
    assert len(read("id;VNC;VM\na;10;1\nTotal PEA;50;3\nb;20;2", HOLDINGS)) == 3
    assert len(read("id;VNC;VM\nFonds;30;3\na;10;1\nb;20;2", HOLDINGS)) == 3
    assert "row 3: it says total, sums nothing" in findings.warnings[0]
    assert "row 2: it is the sum of the other rows" in findings.warnings[1]


@pytest.mark.parametrize("units", ["-;k€;-;%;%;%", "—;k€;années;%;%;%", "Unité;en k€;ans;en %;% de la PM;(%)"])
@pytest.mark.parametrize("order", [1, -1])
def test_units_may_have_a_row_of_their_own(read, units, order):
    top = [HEADER, units.replace("% de la PM", "%") if order < 0 else units][::order]
    frame = read("\n".join([*top, "a;100;60;0,1;0,1;90"]), money_unit="EUR")
    assert frame.iloc[0].tolist() == ["a", 100_000, 60, 0.001, 0.001, 0.9]


@pytest.mark.parametrize(
    ("title", "header", "reserve"),
    [
        ("Fonds en euros (en k€)", "PM", 100),
        ("Fonds en euros", "PM", 100),
        ("Montants en M€", "PM euros", 100_000),
        ("Portefeuille 2020 - M€", "PM", 100_000),
        ("Encours du fonds : 1 950,5 M€", "PM", 100),
        ("Montants en M€", "PM (€)", 0.1),
    ],
)
def test_a_title_gives_the_unit_only_when_it_states_one(read, title, header, reserve):
    content = f"{title}\n" + points("a;100", header=HEADER.replace("PM", header))
    assert read(content, money_unit="kEUR")["reserve"].tolist() == [reserve]


def test_idle_words_in_a_header_do_not_count_but_a_mean_reserve_is_no_reserve(read, refusal):
    header = "N° de police;Montant de la PM;Age moy.;TMG moyen;Taux de chargement sur encours;Tx PB contractuel"
    assert read(points("a;100", header=header)).equals(read(points("a;100")))
    assert "the column reserve (or PM) is missing" in refusal(
        points("a;100", header=HEADER.replace("PM", "PM moyenne"))
    )
    fees = read(points("a;100;60;1%;0,5%;90%;0,2%", header=HEADER + ";Frais de gestion"))
    assert fees["loading"].tolist() == [0.005]


def test_a_header_may_take_two_rows(read):
    assert read("id;PM;Âge;Taux;;\n;;;TMG;Chargement;PB\na;100;60;1%;0,5%;90%")["reserve"].tolist() == [100]


def test_decimals_under_percent_are_refused_in_a_column_with_no_usual_range(refusal):
    assert "Say which is meant" in refusal("Âge x;qx (%)\n60;0,0115\n110;1\n", MORTALITY)


def test_the_last_seniority_may_be_open(read):
    assert read("Ancienneté;Rachat\n0;2%\n8 ans et +;5%\n", LAPSES)["seniority"].tolist() == [0, 8]


def test_a_security_held_twice_is_kept_with_a_warning(read, findings):
    assert len(read("ISIN;VNC;VM\nFR1;10;12\nFR1;20;21\n", HOLDINGS)) == 2
    assert findings.warnings == ['t.csv, row 3, column "ISIN": id "FR1" is a duplicate of row 2. Both are kept.']


def test_an_issuer_named_total_is_a_line(read):
    lines = read("Émetteur;VNC;VM\nTotal Énergies;500;600\nAXA;100;110\nTotal;30;35\n", HOLDINGS)
    assert lines["book_value"].tolist() == [500, 100, 30]


def test_users_text_cannot_act_on_the_terminal(refusal):
    assert "\x1b" not in refusal(points("a;\x1b[31mred"))


def test_the_public_books_read_as_their_authors_saved_them(read, shared_data):
    books = shared_data / "books"
    policies = read(
        (books / "model_alm/mp_passif_ep.csv").read_bytes(), where={"cd_canton": "C00001"}, replace={"seniority": 1}
    )
    assert (len(policies), policies["reserve"].iloc[3], policies["unit_reserve"].iloc[3]) == (81, 543532, 135883)
    assert set(policies["guarantee"]) == {"net", "gross"}
    lapses = read((books / "model_alm/hyp_passif_ep_prst_rt.csv").read_bytes(), LAPSES)
    assert lapses.groupby("product").size().tolist() == [101] * 6
    survivors = read((books / "sialm/prop_tables.csv").read_bytes(), MORTALITY).set_index(["generation", "age"])["lx"]
    assert (survivors[1900, 96], survivors[1900, 97]) == (100_000, 80_356)
