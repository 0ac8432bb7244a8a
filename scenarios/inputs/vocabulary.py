"""The usual French and English headers of each column. Case, accents, punctuation and small words do not count."""

from scenarios.inputs.spec import Kind

_USUAL = {
    "id": "identifiant, identifier, model point, MP, id MP, numéro, n°, n° contrat, numéro de contrat, id contrat, "
    "police, n° police, numéro de police, policy, policy id, policy number, cd_cnt",
    "reserve": "PM, provision mathématique, provisions mathématiques, provision, encours, épargne, épargne acquise, "
    "PM euro, PM d'ouverture, PM initiale, montant PM, reserves, mathematical reserve, mt_pm_eu",
    "age": "âge assuré, âge moyen, âge actuel, âge atteint, attained age",
    "guaranteed_rate": "TMG, taux minimum garanti, taux minimal garanti, taux garanti, taux TMG, "
    "minimum guaranteed rate",
    "loading": "chargement, chargements, taux de chargement, chargement sur encours, chargements sur encours, "
    "chargement de gestion, chargements de gestion, frais sur encours, TFGSE, chgt, chgt_enc, chgt_gestion",
    "profit_share": "PB, taux de PB, participation aux bénéfices, taux de participation aux bénéfices, "
    "taux de participation, PB contractuelle, taux de PB contractuel, clause de PB, TAF, profit sharing",
    "lapse_rate": "rachat, rachats, taux de rachat, taux de rachats, rachat structurel, rachats structurels, "
    "taux de rachat structurel, taux de rachat total, lapse, lapses, surrender rate, rx, tx_prst_rt",
    "seniority": "ancienneté, anc, ancienneté du contrat, ancienneté fiscale, ancienneté moyenne, "
    "nb_cnt_anciennete_annee",
    "term": "terme, durée restante, durée résiduelle, remaining term",
    "sex": "sexe, genre, gender, cd_asse_sexe",
    "count": "nombre, nombre de contrats, nombre de polices, effectif, policies, number of policies, nb_contr, nb_cnt",
    "product": "produit, code produit, catégorie, cd_prst_rt_cat",
    "kind": "type de taux, type de coupon",
    "guarantee": "type de TMG, tmg_type",
    "unit_reserve": "PM UC, mt_pm_uc",
    "unit_loading": "chargement UC, tfgse_uc",
    "served_rate": "taux servi, taux de revalorisation, revalo_prec, tx_revalo_prec",
    "birth_date": "date de naissance, naissance, né le, né(e) le, date of birth, DOB, dt_asse_naiss",
    "issue_date": "date d'effet, date de souscription, date d'adhésion, date d'émission, effet, souscription, "
    "date of issue, inception date, dt_cnt_effet",
    "maturity_date": "date d'échéance, date de maturité, date de terme, date de remboursement, date of maturity",
    "nominal": "valeur nominale, montant nominal, nominal total, valeur de remboursement, face value, par value, "
    "notional",
    "coupon": "taux de coupon, taux facial, taux nominal, coupon rate",
    "maturity": "maturité, maturité résiduelle, durée résiduelle, durée restante, échéance, maturity years, tenor, "
    "mat_res",
    "book_value": "VNC, VC, valeur nette comptable, valeur comptable, val_nc",
    "market_value": "VM, valeur de marché, valeur boursière, valeur de réalisation, val_marche",
    "rating": "notation",
    "spread": "écart de crédit, spread de crédit, credit spread",
    "rate": "taux, taux spot, taux zéro-coupon, taux ZC, taux sans risque, spot, spot rate, zero rate",
    "swap_rate": "taux swap, swap, taux de swap, par rate",
    "lx": "survivants, survivors, l(x)",
    "qx": "taux de mortalité, taux de décès, probabilité de décès, mortality rate, q(x)",
    "generation": "année de naissance, year of birth, birth year, cohort",
    "date": "jour, day, date de valeur, date d'arrêté",
    "weight": "poids, pondération",
    "expiry_years": "expiry, option expiry, expiration, maturité, maturité de l'option, échéance, maturity",
    "tenor_years": "tenor, swap tenor, durée du swap, durée",
    "strike_offset_bp": "strike offset, offset, écart au strike, écart à la monnaie, strike relatif, relative strike",
    "normal_vol_bp": "normal vol, normal volatility, vol normale, volatilité normale, Bachelier vol",
    "lognormal_vol": "lognormal volatility, vol lognormale, volatilité lognormale, Black vol, vol Black, "
    "shifted lognormal vol",
    "shift": "décalage, déplacement, displacement",
    "maturity_years": "maturity, maturité, échéance, expiry, tenor",
    "moneyness": "strike relatif, relative strike, strike over spot, K/S",
    "implied_vol": "implied volatility, vol implicite, volatilité implicite, volatilité, volatility, vol",
    "breakeven": "point mort, point mort d'inflation, inflation, taux, rate, swap rate, taux swap",
    "path": "scénario, simulation, trajectoire",
    "year": "année",
    "deflator": "déflateur",
    "equity": "action, actions, indice actions",
    "dividend_yield": "dividende, dividendes, taux de dividende",
    "property": "immobilier, indice immobilier",
    "rent_yield": "loyer, loyers, taux de loyer",
}

LAST_RESORTS = {
    "id": ("ISIN", "code ISIN"),
    "reserve": ("PM fin d'exercice", "PM de clôture"),
    "loading": ("frais de gestion", "frais de gestion sur encours"),
}
"""Headers that count only when the file has no better one."""

_MEAN = {"moyen", "moyenne", "moy", "average", "mean"}
_WHOSE = {"assure", "assuree", "adherent", "contrat"}
IDLE_WORDS = {
    Kind.RATE: {"taux", "rate", "annuel", "contractuel", "contractuelle", *_MEAN},
    Kind.AMOUNT: {"montant", "mt", "amount"},  # a mean amount is not the total
    Kind.YEARS: _MEAN | _WHOSE,
    Kind.INTEGER: {"x"},
    Kind.DATE: _WHOSE,
    Kind.TEXT: {"assure", "assuree", "adherent"},
}
"""By kind of column, the words that leave a header's meaning as it is."""

SHORT_WORDS = {"tx": "taux", "nb": "nombre", "nbre": "nombre", "num": "numero", "dt": "date", "no": "n"}
SMALL_WORDS = {"de", "du", "des", "d", "la", "le", "les", "l", "au", "aux", "of", "the"}


def usual_names(name: str) -> list[str]:
    return _USUAL[name].split(", ") if name in _USUAL else []
