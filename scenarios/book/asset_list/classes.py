"""What each line is, by its CIC code, its country and its credit step.

The code's first two letters tell where the asset is listed, and the last two its category (Implementing Regulation
(EU) 2015/2450, annexes IV to VI).
"""

import re

import numpy as np
import pandas as pd

from alm.solvency.investments import credit_quality_step
from scenarios.book.asset_labels import EEA_STATES
from scenarios.book.asset_list.reading import each
from scenarios.book.sectors import state_named
from scenarios.inputs.headers import words_of

GOVERNMENT, CORPORATE, COVERED, CONVERTIBLE = (
    "government bonds",
    "corporate bonds",
    "covered bonds",
    "convertible bonds",
)
STRUCTURED, LOANS, DEPOSITS, CASH = "structured and collateralised", "loans", "deposits", "cash"
LISTED, UNLISTED, PROPERTY, OTHER = "listed equity", "unlisted equity", "property", "other investments"
DERIVATIVES, UNIT_LINKED, UNPLACED = "derivatives", "unit-linked", "not placed"
DEBTS = (GOVERNMENT, CORPORATE, COVERED, CONVERTIBLE, STRUCTURED, LOANS, DEPOSITS)
FUNDS = {
    "41": "equity funds",
    "42": "bond funds",
    "43": "money-market funds",
    "45": "property funds",
    "47": "private equity funds",
    "4": "other funds",
}
CLASSES = (*DEBTS, CASH, LISTED, UNLISTED, PROPERTY, *FUNDS.values(), OTHER, DERIVATIVES, UNIT_LINKED, UNPLACED)

_BY_CODE = {
    "1": GOVERNMENT,
    "16": COVERED,
    "2": CORPORATE,
    "22": CONVERTIBLE,
    "27": COVERED,
    "3": LISTED,
    **FUNDS,
    "5": STRUCTURED,
    "6": STRUCTURED,
    "7": DEPOSITS,
    "71": CASH,
    "72": CASH,
    "8": LOANS,
    "9": PROPERTY,
    "0": OTHER,
    **dict.fromkeys("ABCDEF", DERIVATIVES),
}
_CIC = re.compile(r"([A-Z]{2})?([0-9A-F]\d)")
_UNLISTED_PLACES = ("XL", "XT")
_OWN_CURRENCIES = [f"{key[:2]}{currency}" for key in EEA_STATES for currency in key.split()[1:]]
_OECD_OUTSIDE_EEA = "AU CA CH CL CO CR GB IL JP KR MX NZ TR US"
_TYPE1_MARKETS = [*(key[:2] for key in EEA_STATES), *_OECD_OUTSIDE_EEA.split()]
_RATING_OF_STEP = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")

_FUND_WORDS = "OPCVM OPC FCP SICAV FIA ETF UCITS fund fonds"
_CODE_OF_WORDS = (
    ("XL45", "SCPI OPCI SCI", ""),
    ("XL47", "FCPR FPCI", ""),
    ("XL31", "private PE unlisted investissement participations infrastructures", ""),
    ("XL31", "coté cotée", "non"),
    ("XL46", "alternatifs alternative", ""),
    ("XL44", "diversifiés mixtes balanced", ""),
    ("XL43", "monétaires money", ""),
    ("XL42", "obligataires obligations bond debt taux", _FUND_WORDS),
    ("XL45", "immobilier property estate", _FUND_WORDS),
    ("XL41", "actions equity", _FUND_WORDS),
    ("XL49", _FUND_WORDS, ""),
    ("XT91", "immeubles immobilier property building", ""),
    ("XT89", "prêts loans", ""),
    ("XT74", "dépôts deposits", ""),
    ("XT71", "cash trésorerie liquidités", ""),
    ("XV22", "convertibles", ""),
)
"""The first of these that a label fits: it has one of the words, and one of the second list if there is any."""
_WITHIN_FUNDS = {"XL42": "obligataires obligations bond taux", "XL41": "actions equity", "XL45": "immobilier"}


def code_of_label(label: str, sheet: str = "") -> str:
    """The CIC code that a type in words stands for, such as `OPCVM monétaire`, or else that of the sheet's name."""
    for text in (label, sheet):
        words = set(words_of(text))
        if text is label and set(words_of(sheet)) & set(words_of(_FUND_WORDS)):
            words |= {"fund"} if any(words & set(words_of(own)) for own in _WITHIN_FUNDS.values()) else set()
        for code, some, also in _CODE_OF_WORDS:
            if words & set(words_of(some)) and (not also or words & set(words_of(also))):
                return code
    return ""


def classified(lines: pd.DataFrame) -> pd.DataFrame:
    """With `asset_class`, `category` (a sector or an equity type), `in_words`, and a `reason` if not placed."""
    in_words = (lines["cic"] == "").to_numpy()
    cic = lines["cic"]
    if in_words.any():
        labels = lines["asset_type"] + "\n" + lines["sheet"]
        cic = cic.mask(in_words, each(labels, lambda text: code_of_label(*text.rsplit("\n", 1))))
    listing, code, asset_class = each(cic, _parsed).T
    asset_class = asset_class.astype(object)
    country = each(lines["country"], _country_code)
    asset_class[(code == "26") & (lines["covered"] == "C").to_numpy()] = COVERED
    asset_class[(asset_class == CORPORATE) & (lines["kind"] == "convertible").to_numpy()] = CONVERTIBLE
    asset_class[(asset_class == LISTED) & np.isin(listing, _UNLISTED_PLACES)] = UNLISTED

    maturity = _maturities(lines)
    asset_class[(asset_class == DEPOSITS) & ~(maturity > 0)] = CASH
    is_debt = pd.Series(asset_class).isin(DEBTS).to_numpy()
    reasons = {
        "have no CIC code or type that is known": asset_class == UNPLACED,
        "have no maturity": is_debt & np.isnan(maturity),
        "have reached their maturity": is_debt & (maturity <= 0),
    }
    reason = np.select(list(reasons.values()), np.arange(1, len(reasons) + 1), 0)
    asset_class[reason > 0] = UNPLACED
    asset_class[(lines["unit_linked"] == "yes").to_numpy()] = UNIT_LINKED

    sector = _sectors(code, np.where(country == "", listing, country), lines["currency"], asset_class)
    equity_type = _equity_types(lines, np.where(np.isin(listing, ("XV", "")), country, listing), code)
    return lines.assign(
        asset_class=asset_class,
        reason=np.array(["", *reasons], object)[reason],
        category=np.where(is_debt, sector, equity_type),
        equity_type=equity_type,
        rating=_ratings(lines),
        issuer=lines["issuer_group"].mask(lines["issuer_group"] == "", lines["issuer"]),
        maturity=maturity,
        in_words=in_words,
    )


def _parsed(cic: str) -> tuple[str, str, str]:
    """The place of listing, the category, and the class."""
    found = _CIC.fullmatch(cic.upper().replace(" ", ""))
    if not found:
        return "", "", UNPLACED
    return found[1] or "", found[2], _BY_CODE.get(found[2]) or _BY_CODE[found[2][0]]


def _country_code(text: str) -> str:
    """`--` for a name that is no EEA state's."""
    return text.upper() if len(text) in (0, 2) else state_named(text) or "--"


def _maturities(lines: pd.DataFrame) -> np.ndarray:
    """The duration stands in for a blank maturity, and for that of a perpetual bond whose terms are not given."""
    duration = lines["duration"].where(lines["duration"] > 0).clip(upper=100)
    is_bare = (lines["maturity"] >= 100) & lines["coupon"].isna() & lines["first_call"].isna() & duration.notna()
    return lines["maturity"].mask(is_bare | lines["maturity"].isna(), duration).to_numpy()


def _sectors(code: np.ndarray, country: np.ndarray, currency: pd.Series, asset_class: np.ndarray) -> np.ndarray:
    """DR 180(2) and (3), and 85 for regional and local authorities."""
    at_home = np.isin(np.char.add(country, each(currency, str)), _OWN_CURRENCIES)
    is_state = np.isin(code, ("11", "15", "17"))
    is_exempt = (code == "12") | (at_home & (is_state | np.isin(code, ("13", "14"))))
    return np.select(
        [asset_class == COVERED, is_exempt, is_state], ["covered", "government", "other_government"], "corporate"
    )


def _equity_types(lines: pd.DataFrame, market: np.ndarray, code: np.ndarray) -> np.ndarray:
    """DR 168: type 1 is listed in the EEA or the OECD. The file's own type comes first."""
    is_share = np.char.startswith(code, "3") | (code == "22")
    given, infrastructure = each(lines["equity_type"], str), each(lines["infrastructure"], lambda text: text[:1])
    return np.select(
        [given != "", infrastructure == "2", infrastructure == "4", is_share & np.isin(market, _TYPE1_MARKETS)],
        [given, "infrastructure", "infrastructure_corporate", "type1"],
        "type2",
    )


def _ratings(lines: pd.DataFrame) -> np.ndarray:
    """The credit quality step, or else the external rating."""
    step = each(lines["credit_step"], str)
    external = each(
        lines["rating"], lambda text: "" if (own := credit_quality_step(text)) is None else _RATING_OF_STEP[own]
    )
    return np.where(step == "NR", "", np.where(step == "", external, step))
