"""A book of SimBEL (Prim'Act's R package): euro savings, and annuities in payment."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scenarios.authoring.foreign import BOND_LABELS, ForeignBook, amount, bond_labels, rate, years
from scenarios.common.findings import InputError
from scenarios.inputs import Column, Kind, locate

_PRESENT = Column("presence", Kind.FLAG, required=False, default=True)
_CURRENCY = Column("currency", Kind.TEXT, required=False, default="EUR")
_LINE = (amount("val_nc"), amount("val_marche"), _PRESENT, _CURRENCY)
_POLICY = (amount("pm"), years("age"), Column("nb_contr", low=0), rate("tx_tech", 0.15))
_SINGLE_LIFE, _TWO_LIVES, _SURVIVOR = 1, 2, 3
_LEGAL_PROFIT_SHARE = 0.85


def convert(book: ForeignBook) -> None:
    for part in (_policies, _reserves, _bonds, _holdings):
        with book.findings.collecting(str(book.folder)):
            part(book)


def _policies(book: ForeignBook) -> None:
    savings = [_savings(book, path) for path in book.with_column("chgt_enc")]
    annuities = [_annuities(book, path) for path in book.with_column("statut_rvs")]
    if not savings + annuities:
        raise InputError(f"{book.folder}: no file there has SimBEL's columns of savings or of annuities.")
    points = pd.concat(savings + annuities, ignore_index=True).assign(profit_share=_LEGAL_PROFIT_SHARE)
    if savings:
        _lapses(book, points)
    book.add_table(book.liabilities, "model_points", points.drop(columns=points.filter(like="num_rach").columns))
    book.liabilities["mortality"] = "TH00-02"
    book.assumed += [
        f"The profit share is the legal {_LEGAL_PROFIT_SHARE:.0%}, and there are no expenses.",
        "Every life is a man's, on TH00-02 for savings and TGH05 for annuities. Add a column sex, or your own tables.",
    ]


def _identity(path: Path, rows: pd.DataFrame) -> dict[str, Any]:
    """SimBEL's own numbers may repeat, so a model point is known by its file and row."""
    return {
        "id": [f"{path.stem}-{row}" for row in rows.index],
        "product": path.stem,
        "reserve": rows["pm"],
        "count": rows["nb_contr"],
    }


def _savings(book: ForeignBook, path: Path) -> pd.DataFrame:
    rows = book.read(
        path,
        *_POLICY,
        *map(years, ("anc", "terme", "terme_tmg", "terme_tx_tech")),
        rate("tmg", 0.15),
        rate("chgt_enc", 0.1),
        rate("chgt_prime", 0.5),
        Column("chgt_rach", Kind.RATE, required=False, default=0.0, low=0, high=0.5),
        rate("tx_revalo_prec", 0.2),
        amount("prime"),
        Column("ind_chgt_enc_pos", Kind.FLAG),
        *(Column(name, Kind.TEXT) for name in ("num_rach_tot", "num_rach_part", "num_rach_dyn_tot")),
        needless=("num_mp", "num_prod", "pm_gar"),
    )
    guarantee, technical = (
        rows[name].where(rows[f"terme_{name}"] > 0, 0.0).clip(lower=0) for name in ("tmg", "tx_tech")
    )
    higher = guarantee >= technical
    guaranteed, term = guarantee.where(higher, technical), rows["terme_tmg"].where(higher, rows["terme_tx_tech"])
    if ((np.minimum(guarantee, technical) > 0) & (rows[["terme_tmg", "terme_tx_tech"]].max(axis=1) > term)).any():
        book.left_out.append(f"{path.name}: the lower of tmg and tx_tech, where it outlasts the higher.")
    # SimBEL's guarantee is gross. With this flag, the loading cannot take the net rate below zero.
    floored = rows["ind_chgt_enc_pos"]
    columns = {
        "kind": "savings",
        "age": rows["age"],
        "seniority": rows["anc"],
        "guaranteed_rate": guaranteed.where(~floored, (guaranteed - rows["chgt_enc"]).clip(lower=0).round(12)),
        "guarantee": np.where(floored, "net", "gross"),
        "guarantee_term": term,
        "loading": rows["chgt_enc"],
        "served_rate": rows["tx_revalo_prec"],
        "term": rows["terme"] + 1,  # SimBEL pays in the year after the term
        "premium": rows["prime"] * rows["nb_contr"],
        "premium_loading": rows["chgt_prime"],
    }
    if rows["chgt_rach"].any():
        columns |= {"surrender_penalty": rows["chgt_rach"], "penalty_term": rows["terme"] + 1}
    return pd.DataFrame(_identity(path, rows) | columns).join(rows.filter(like="num_rach"))


def _annuities(book: ForeignBook, path: Path) -> pd.DataFrame:
    rows = book.read(
        path,
        *_POLICY,
        Column("statut_rvs", Kind.INTEGER, low=_SINGLE_LIFE, high=_SURVIVOR),
        years("age_rvs"),
        rate("tx_rvs"),
        years("diff", required=False, default=0.0),
        needless=("num_mp", "num_prod"),
    )
    status = rows["statut_rvs"]
    book.assumed.append(f"{path.name}: each annuity is what its reserve buys, paid yearly in arrears, with no loading.")
    columns = {
        "kind": "annuity",
        "age": rows["age"].where(status != _SURVIVOR, rows["age_rvs"]),
        "guaranteed_rate": rows["tx_tech"],
        "loading": 0.0,
        "deferral": rows["diff"],
        "reversion": rows["tx_rvs"].where(status == _TWO_LIVES),
        "spouse_age": rows["age_rvs"].where(status == _TWO_LIVES),
    }
    return pd.DataFrame(_identity(path, rows) | columns)


def _lapses(book: ForeignBook, points: pd.DataFrame) -> None:
    """A product has one lapse law, so a file whose model points follow several is split into as many products."""
    savings = points[points["kind"] == "savings"]
    tables = {name: _lapse_table(book, name) for name in sorted({*savings["num_rach_tot"], *savings["num_rach_part"]})}
    laws = savings["num_rach_tot"] + "/" + savings["num_rach_part"]
    is_split = laws.groupby(savings["product"]).transform("nunique") > 1
    points.loc[savings.index, "product"] = products = savings["product"] + (" " + laws).where(is_split, "")
    grids = []
    for row in products.drop_duplicates().index:
        total, partial = (tables[savings.at[row, name]] for name in ("num_rach_tot", "num_rach_part"))
        seniorities, ages = (np.union1d(*axes) for axes in zip(total.axes, partial.axes, strict=True))
        age, seniority = (axis.ravel() for axis in np.meshgrid(ages, seniorities, indexing="ij"))
        rates = {
            "lapse_rate": _rates_at(total, seniority, age),
            "partial_lapse_rate": _rates_at(partial, seniority, age),
        }
        grid = pd.DataFrame({"product": products[row], "age": age, "seniority": seniority, **rates})
        grids.append(grid[grid.groupby("age")[list(rates)].diff().ne(0).any(axis=1)])  # a row holds until the next
    book.add_table(book.liabilities, "lapses", pd.concat(grids))
    book.assumed.append("Past the ages and seniorities of a lapse table, its nearest rate goes on.")
    main, *others = savings.groupby("num_rach_dyn_tot")["reserve"].sum().sort_values(ascending=False).index
    book.add_corridor(path := book.find(main))
    if others or path is None:
        names = ", ".join(others if path else [main, *others])
        book.left_out.append(f"The dynamic lapses {names}: a case has one law, from the file of its name.")


def _lapse_table(book: ForeignBook, name: str) -> pd.DataFrame:
    """By seniority and age."""
    path = book.find(name)
    if path is None:
        book.assumed.append(f"The lapse table {name} has no file of that name, so its rates are zero.")
        return pd.DataFrame([[0.0]])
    table = book.read(path, years("anc"), years("age"), rate("taux_rachat"))
    if (repeated := table.duplicated(["anc", "age"])).any():
        raise InputError(f"{locate(table, table.index[repeated][0])}: this seniority and age are given twice.")
    return table.pivot(index="anc", columns="age", values="taux_rachat").ffill(axis=1).bfill(axis=1)


def _rates_at(table: pd.DataFrame, seniorities: np.ndarray, ages: np.ndarray) -> np.ndarray:
    rows, columns = (
        np.maximum(np.searchsorted(labels, values, side="right") - 1, 0)
        for labels, values in ((table.index, seniorities), (table.columns, ages))
    )
    return table.to_numpy()[rows, columns]


def _reserves(book: ForeignBook) -> None:
    book.add_ppe(book.find("param_ppb"), "hist_ppb")
    book.liabilities["capitalisation_reserve"] = book.total("RC", "rc_init")
    book.assets["cash"] = book.total("Tresorerie", "val_marche", needless=("num_mp", "val_nc"))


def _lines(
    book: ForeignBook, path: Path, *columns: Column, needless: tuple[str, ...]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The lines still held, and the columns that all classes have."""
    lines = book.read(path, *_LINE, *columns, needless=("num_mp", "dur_det", *needless), empty=True)
    if absent := int((~lines["presence"]).sum()):
        book.left_out.append(f"{path.name}: {absent} lines whose presence is false.")
    lines = lines[lines["presence"]]
    if (lines["currency"] != "EUR").any():
        book.assumed.append(f"{path.name}: the values of lines in other currencies are already in euros.")
    return lines, {"book_value": lines["val_nc"], "market_value": lines["val_marche"], "currency": lines["currency"]}


def _bonds(book: ForeignBook) -> None:
    if path := book.find("Portefeuille_obligation"):
        terms = (
            amount("nominal"),
            Column("par", low=0),
            Column("nb_unit", low=0),
            rate("tx_coupon", 0.25),
            years("mat_res"),
        )
        # The spread, the duration and the accrued coupon are worked out anew.
        bonds, values = _lines(book, path, *terms, *BOND_LABELS, needless=("duration", "zspread", "cc", "sd"))
        nominal = (bonds["par"] * bonds["nominal"] * bonds["nb_unit"]).round(8)
        columns = {"nominal": nominal, "coupon": bonds["tx_coupon"], "maturity": bonds["mat_res"]}
        book.add_table(book.assets, "bonds", columns | values | bond_labels(book, bonds))


def _holdings(book: ForeignBook) -> None:
    for name, key in (("Portefeuille_action", "equity"), ("Portefeuille_immobilier", "property")):
        if path := book.find(name):
            book.add_table(book.assets, key, _lines(book, path, needless=("nb_unit",))[1])
