"""A book of SiALM (Tichit's R package, also known as ALModel)."""

import pandas as pd

from scenarios.authoring.foreign import BOND_LABELS, ForeignBook, amount, bond_labels, rate, years
from scenarios.common.findings import InputError
from scenarios.inputs import Column, Kind, locate

_CLASSES = {"cash": ("tresorerie",), "equity": ("action",), "bonds": ("obligation",), "property": ("immobilier",)}


def convert(book: ForeignBook) -> None:
    for part in (_savings, _lapses, _mortality, _reserves, _bonds, _holdings, _allocation):
        with book.findings.collecting(str(book.folder)):
            part(book)


def _savings(book: ForeignBook) -> None:
    if (path := book.find("Epargne")) is None:
        raise InputError(f"{book.folder}: it holds no Epargne.csv, which is SiALM's table of savings.")
    points = book.read(
        path,
        amount("pm"),
        years("age"),
        years("anc"),
        Column("nb_contr", low=0),
        Column("sexe", Kind.TEXT, choices={"M": ("H",), "F": ()}),
        rate("tmg", 0.15),
        rate("revalo_prec", 0.2),
        rate("chgt_gestion", 0.1, aliases=("chgt_administration",)),
        rate("chgt_acquisition", 0.5, required=False, default=0.0),
        amount("prime"),
        amount("frais_uni_gestion"),
    )
    names = {"pm": "reserve", "anc": "seniority", "nb_contr": "count", "sexe": "sex", "tmg": "guaranteed_rate"}
    names |= {"revalo_prec": "served_rate", "chgt_gestion": "loading", "chgt_acquisition": "premium_loading"}
    names |= {"prime": "premium", "frais_uni_gestion": "expense_per_policy"}
    book.add_table(
        book.liabilities, "model_points", points.rename(columns=names).assign(profit_share=_profit_share(book))
    )
    book.assumed.append("Guaranteed rates are net of the loading, and premiums go on for as long as the policies.")


def _profit_share(book: ForeignBook) -> float:
    if path := book.find("taux_pb"):
        shares = book.read(path, Column("produit", Kind.TEXT), rate("proportion", aliases=("taux",)))
        if len(savings := shares.loc[shares["produit"].str.lower() == "epargne", "proportion"]):
            return float(savings.iloc[0])
    book.assumed.append("No profit share is given for savings, so it is the legal 85%.")
    return 0.85


def _lapses(book: ForeignBook) -> None:
    rates = {}
    for name, column in (("TR-T", "lapse_rate"), ("TR-P", "partial_lapse_rate")):
        if path := book.find(name):
            table = book.read(path, Column("anc", Kind.INTEGER, low=0), rate("rx"))
            if table["anc"].duplicated().any():
                raise InputError(
                    f"{locate(table, table.index[table['anc'].duplicated()][0], 'anc')}: it is a duplicate."
                )
            rates[column] = table.set_index("anc")["rx"]
    if rates:
        table = pd.DataFrame({"lapse_rate": 0.0} | rates).sort_index().ffill().fillna(0.0)
        book.add_table(book.liabilities, "lapses", table.rename_axis("seniority").reset_index())
    book.add_corridor(book.find("Rachats_conjoncturels"))


def _mortality(book: ForeignBook) -> None:
    tables: dict[str, str] = {}
    for name, sex in (("TM-H", "male"), ("TM-F", "female")):
        if path := book.find(name):
            tables[sex] = f"mortality_{sex}.csv"
            book.tables[tables[sex]] = book.read(path, Column("age", Kind.INTEGER, low=0), Column("lx", low=0))
    if len(tables) < 2:
        book.assumed.append("Where a mortality table is missing, TH00-02 serves for men and TF00-02 for women.")
    book.liabilities["mortality"] = {"male": "TH00-02", "female": "TF00-02"} | tables


def _reserves(book: ForeignBook) -> None:
    book.add_ppe(book.find("PPE"), "ppe")
    book.liabilities["capitalisation_reserve"] = book.total("reserve_capi", "montant")
    book.assets["cash"] = book.total("Tresorerie", "solde")


def _bonds(book: ForeignBook) -> None:
    if path := book.find("Obligations"):
        values = amount("valeur_comptable"), amount("valeur_marche"), amount("nominal")
        # The spread is fitted anew to the market value.
        bonds = book.read(
            path, *values, rate("coupon", 0.25), years("mat_res"), *BOND_LABELS, needless=("spread",), empty=True
        )
        columns = {"nominal": "nominal", "coupon": "coupon", "maturity": "mat_res"}
        columns |= {"book_value": "valeur_comptable", "market_value": "valeur_marche"}
        book.add_table(
            book.assets, "bonds", {key: bonds[name] for key, name in columns.items()} | bond_labels(book, bonds)
        )


def _holdings(book: ForeignBook) -> None:
    for name, key in (("Actions", "equity"), ("Immobilier", "property")):
        if path := book.find(name):
            book.add_table(book.assets, key, book.read(path, amount("book_value"), amount("market_value"), empty=True))


def _allocation(book: ForeignBook) -> None:
    if path := book.find("allocation_cible"):
        weights = book.read(path, Column("produit", Kind.TEXT, choices=_CLASSES), rate("proportion"))
        book.assets["allocation"] = weights.groupby("produit")["proportion"].sum().to_dict()
