"""The columns of the book's tables. A blank or absent optional column takes the default of the class it fills."""

from typing import Any, get_args

from scenarios.case.book import LARGEST_AMOUNT, LONGEST_MATURITY, EquityType
from scenarios.inputs import Column, Dated, Grid, Kind, TableSpec


def _optional(name: str, kind: Kind, *aliases: str, **options: Any) -> Column:
    return Column(name, kind, aliases, required=False, blanks=True, **options)


_AMOUNT: dict[str, Any] = {"low": 0, "high": LARGEST_AMOUNT}
_SHARE: dict[str, Any] = {"low": 0, "high": 1, "usual": (0, 1)}
_LAPSE: dict[str, Any] = {"low": 0, "high": 1, "usual": (0.002, 0.5)}
_CHARGE: dict[str, Any] = {"low": 0, "high": 0.1, "usual": (0, 0.03)}
_AGE: dict[str, Any] = {"low": 0, "high": 125}
_YEARS: dict[str, Any] = {"low": 0, "high": 1000}


def _grades(letters: str, moodys: str, *others: str) -> tuple[str, ...]:
    return (f"{letters}+", f"{letters}-", moodys, *(f"{moodys}{notch}" for notch in "123"), *others)


_RATINGS = {
    "AAA": ("0",),
    "AA": _grades("AA", "Aa", "1"),
    "A": _grades("A", "A", "2"),
    "BBB": _grades("BBB", "Baa", "3"),
    "BB": _grades("BB", "Ba", "4"),
    "B": _grades("B", "B", "5"),
    "CCC": _grades("CCC", "Caa", "6", "CC", "Ca", "C", "D"),
    "NR": ("unrated", "not rated", "non noté", "NA"),
}
_ID = _optional("id", Kind.TEXT)
_ISSUER = _optional("issuer", Kind.TEXT, "émetteur")
_CURRENCY = _optional("currency", Kind.TEXT, "devise")
_PRODUCT = _optional("product", Kind.TEXT, "produit")
_PARTIAL_LAPSES = _optional(
    "partial_lapse_rate", Kind.RATE, "rachats partiels", "taux de rachat partiel", low=0, high=1, usual=(0, 0.5)
)

MODEL_POINTS = TableSpec(
    "model points",
    (
        _ID,
        _PRODUCT,
        _optional("kind", Kind.TEXT, choices={"savings": ("épargne", "euro"), "annuity": ("rente", "retraite")}),
        Column("reserve", Kind.AMOUNT, **_AMOUNT),
        Column("age", Kind.YEARS, **_AGE, dated=Dated("birth_date")),
        _optional("sex", Kind.TEXT, choices={"M": ("H", "homme", "male", "1"), "F": ("femme", "female", "2")}),
        _optional("count", Kind.NUMBER, low=0, high=1e10),
        Column("guaranteed_rate", Kind.RATE, low=-0.05, high=0.15, usual=(0, 0.06)),
        _optional("guarantee", Kind.TEXT, "type de garantie", choices={"net": ("nette",), "gross": ("brut", "brute")}),
        _optional("guarantee_term", Kind.INTEGER, "durée du TMG", **_YEARS, dated=Dated("guarantee_end", future=True)),
        Column("loading", Kind.RATE, low=0, high=0.1, usual=(0.0005, 0.03)),
        Column("profit_share", Kind.RATE, low=0, high=1, usual=(0.5, 1)),
        _optional("served_rate", Kind.RATE, "taux servi", low=-0.05, high=0.2, usual=(0, 0.08)),
        _optional("seniority", Kind.YEARS, **_AGE, dated=Dated("issue_date")),
        _optional("term", Kind.INTEGER, low=1, high=1000, dated=Dated("maturity_date", future=True)),
        _optional("lapse_rate", Kind.RATE, **_LAPSE),
        _PARTIAL_LAPSES,
        _optional("premium", Kind.AMOUNT, "prime", "versement", **_AMOUNT),
        _optional("premium_term", Kind.INTEGER, "durée des primes", **_YEARS),
        _optional("premium_loading", Kind.RATE, "chargement sur primes", low=0, high=0.5, usual=(0, 0.06)),
        _optional("unit_reserve", Kind.AMOUNT, "PM UC", "encours UC", **_AMOUNT),
        _optional("unit_loading", Kind.RATE, "chargement UC", **_CHARGE),
        _optional("unit_premium_share", Kind.RATE, "part UC des primes", **_SHARE),
        _optional("expense_rate", Kind.RATE, "coûts sur encours", "taux de frais réels", **_CHARGE),
        _optional("expense_per_policy", Kind.AMOUNT, "coût unitaire", "frais par contrat", **_AMOUNT),
        _optional("claim_expense_rate", Kind.RATE, "frais sur prestations", **_CHARGE),
        _optional("annuity", Kind.AMOUNT, "rente", "arrérage", **_AMOUNT),
        _optional("deferral", Kind.INTEGER, "différé", **_AGE),
        _optional("reversion", Kind.RATE, "taux de réversion", **_SHARE),
        _optional("spouse_age", Kind.YEARS, "âge du conjoint", **_AGE),
    ),
    unique=("id",),
)

NEW_BUSINESS = TableSpec(
    "new business",
    (*MODEL_POINTS.columns, _optional("acquisition_cost", Kind.AMOUNT, "frais d'acquisition", **_AMOUNT)),
    unique=("id",),
)

BONDS = TableSpec(
    "bonds",
    (
        _ID,
        _optional(
            "kind",
            Kind.TEXT,
            choices={
                "fixed": ("fixe", "taux fixe", "TF"),
                "zero_coupon": ("zero", "ZC"),
                "floating": ("variable", "taux variable", "TV", "FRN"),
                "inflation_linked": ("linked", "inflation", "indexée", "OATi"),
            },
        ),
        Column("nominal", Kind.AMOUNT, positive=True, high=LARGEST_AMOUNT),
        Column("maturity", Kind.YEARS, positive=True, high=LONGEST_MATURITY, dated=Dated("maturity_date", future=True)),
        _optional("coupon", Kind.RATE, low=-0.05, high=0.25, usual=(0, 0.12)),
        _optional("frequency", Kind.INTEGER, "fréquence", low=1, high=12),
        _optional("index_ratio", Kind.NUMBER, "coefficient d'indexation", low=0.5, high=10),
        Column("book_value", Kind.AMOUNT, **_AMOUNT),
        _optional("market_value", Kind.AMOUNT, **_AMOUNT),
        _optional("accrued_interest", Kind.AMOUNT, "coupon couru", "intérêts courus", **_AMOUNT),
        _optional("rating", Kind.TEXT, choices=_RATINGS),
        _ISSUER,
        _optional(
            "sector",
            Kind.TEXT,
            "secteur",
            choices={
                "government": ("sovereign", "souverain", "État", "govt"),
                "other_government": (),
                "covered": ("sécurisée",),
                "corporate": ("corp", "entreprise", "privé"),
            },
        ),
        _CURRENCY,
    ),
    one_of=(("coupon", "market_value"),),
    empty=True,
)

HOLDINGS = TableSpec(
    "equity or property lines",
    (
        _ID,
        Column("book_value", Kind.AMOUNT, **_AMOUNT),
        Column("market_value", Kind.AMOUNT, **_AMOUNT),
        _optional("impairment", Kind.AMOUNT, "PDD", **_AMOUNT),
        _optional(
            "equity_type",
            Kind.TEXT,
            "type",
            choices={**dict.fromkeys(get_args(EquityType), ()), "type1": ("1",), "type2": ("2",)},
        ),
        _ISSUER,
        _CURRENCY,
    ),
    empty=True,
)

LAPSES = TableSpec(
    "lapse rates",
    (_PRODUCT, Column("seniority", Kind.INTEGER, **_YEARS), Column("lapse_rate", Kind.RATE, **_LAPSE), _PARTIAL_LAPSES),
    unique=("product", "seniority"),
)

MORTALITY = TableSpec(
    "mortality",
    (
        _optional("generation", Kind.INTEGER, low=1800, high=2200),
        Column("age", Kind.INTEGER, low=0, high=150),
        _optional("lx", Kind.NUMBER, low=0, high=1e12),
        _optional("qx", Kind.RATE, low=0, high=1),
    ),
    unique=("generation", "age"),
    one_of=(("lx", "qx"),),
    grids=(Grid(down="age", across="generation", value="lx"),),
)
