import pytest

from scenarios import InputError
from scenarios.book.liabilities import load_liabilities
from scenarios.case.loading import load_case
from scenarios.chain import open_case
from scenarios.common.findings import Findings

POLICY = {"reserve": 900, "age": 60, "guaranteed_rate": 0, "loading": 0.005, "profit_share": 0.9}


@pytest.fixture
def loaded(tmp_path):
    """The liabilities and the findings of one model point. Columns in capitals are keys of [liabilities]."""

    def load(given, lapses=None):
        row = POLICY | {name: value for name, value in given.items() if not name.isupper()}
        (tmp_path / "mp.csv").write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n", encoding="utf-8")
        keys = {name.lower(): value for name, value in given.items() if name.isupper()}
        keys |= {"model_points": str(tmp_path / "mp.csv"), "annuity_mortality": "TH00-02"}
        if lapses:
            (tmp_path / "lapses.csv").write_text(lapses, encoding="utf-8")
            keys["lapses"] = str(tmp_path / "lapses.csv")
        findings = Findings()
        case = load_case({"valuation_date": "2020-12-31", "money_unit": "MEUR", "liabilities": keys})
        return load_liabilities(case, findings), findings

    return load


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"age": 11, "seniority": 60}, "before the birth"),
        ({"kind": "annuity", "deferral": 65}, "start after age 120"),
        ({"count": 20000, "expense_per_policy": 30}, "would cost 600,000.00 a year"),
        ({"count": 20000, "EXPENSE_PER_POLICY": 30}, "key liabilities.expense_per_policy"),
        ({"FIXED_EXPENSES": 2e6}, "key liabilities.fixed_expenses"),
        ({"premium": 5e7}, "times the reserves"),
        ({"kind": "annuity", "annuity": 45000}, "out of proportion with its reserve"),
        ({"unit_reserve": 100, "death_floor": 1e8}, "the floor is out of proportion"),
        ({"PPE": 4e7}, "key liabilities.ppe"),
    ],
)
def test_what_cannot_be_is_refused(loaded, given, cause):
    (error,) = loaded(given)[1].errors
    assert cause in error


@pytest.mark.parametrize(
    ("given", "code", "amount"),
    [
        ({"age": 111}, "unusual_age", 900),
        ({"term": 80}, "unusual_age", 900),
        ({"kind": "annuity", "deferral": 30}, "unusual_age", 900),
        ({"kind": "annuity", "reversion": 0.6, "spouse_age": 3}, "unusual_age", 900),
        ({"count": 20000, "expense_per_policy": 0.03}, "implausible_expenses", 600),
        ({"FIXED_EXPENSES": 90}, "implausible_expenses", 90),
        ({"count": 0}, "implausible_count", 900),
        ({"count": 9e7}, "implausible_count", 900),
        ({"premium": 2000}, "large_premiums", 2000),
        ({"kind": "annuity", "annuity": 45 / 12}, "implausible_annuity", 900),
        ({"unit_reserve": 100, "death_floor": 1}, "implausible_death_floor", 99),
        ({"PPE": 400}, "implausible_reserve", 400),
        ({"CAPITALISATION_RESERVE": 0.014}, "implausible_reserve", 0.014),
        *(({name: value}, "unused_column_may_matter", None) for name, value in (("Rétro", 0.003), ("Top rachat", 0))),
        ({"Garantie plancher": "Oui"}, "unused_column_may_matter", None),
    ],
)
def test_what_is_unusual_is_a_caution_with_its_amount(loaded, given, code, amount):
    _, findings = loaded(given)
    assert not findings.errors
    said = [(each.code, each.amount) for each in findings.warnings if not each.code.startswith("no_")]
    assert said == [(code, pytest.approx(amount))]


def test_an_ordinary_policy_earns_nothing(loaded):
    given = {"sex": "M", "seniority": 60.5, "term": 99, "count": 20000, "expense_per_policy": 3e-5, "premium": 90}
    liabilities, findings = loaded(given | {"Droit de rachat": "Non", "PPE": 50, "FIXED_EXPENSES": 2})
    assert (findings.errors, findings.warnings, liabilities.points.surrenderable[0]) == ([], [], 0)


@pytest.mark.parametrize(
    ("table", "is_guess"),
    [
        ("Produit;Taux de rachat\nA;6%", False),
        ("Tranche d'âge;Rachats totaux\n< 40;3%\n40-59;4%\n60 et plus;6%", False),
        ("Produit;Âge;Taux de rachat\nA;40;3%\nA;60;6%", False),
        ("Âge;B;A\n40;3%;4%\n60;5%;6%", False),
        ("Âge;B;A;Remarque\n40;3%;4%;à revoir\n60;5%;6%;", False),
        ("Âge \\ Ancienneté;0-7;8+\n40;3%;4%\n60;5%;6%", False),
        ("Ancienneté/Âge;40;60\n0;3%;4%\n8;5%;6%", False),
        ("Produit/Âge;40;60\nB;3%;4%\nA;5%;6%", False),
        ("Produit;0;8\nB;3%;4%\nA;5%;6%", True),
        ("Âge;0;8\n40;3%;4%\n60;5%;6%", True),
    ],
)
def test_lapses_are_read_by_product_age_and_seniority(loaded, table, is_guess):
    liabilities, findings = loaded({"product": "A", "seniority": 9}, table)
    points = liabilities.points
    assert liabilities.lapses.rates(points.product, points.seniority, 1, points.age)[0].item() == pytest.approx(0.06)
    assert ("grid_axis_guessed" in [each.code for each in findings.warnings]) == is_guess


def test_a_blank_in_a_grid_of_lapses_is_said(loaded):
    _, findings = loaded({"product": "A"}, "Âge;B;A\n40;3%;4%\n60;5%;")
    assert "blank_in_grid" in [each.code for each in findings.warnings]


def test_a_shortfall_names_the_empty_table(tmp_path):
    (tmp_path / "bonds.csv").write_text("nominal,maturity,book_value,coupon\n")
    with pytest.raises(InputError, match=r"short of the reserves.*bonds\.csv: it has a header and no rows"):
        open_case("reference", {"assets.bonds": str(tmp_path / "bonds.csv")})
