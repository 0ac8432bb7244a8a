"""A case as commented TOML, and its folder."""

import contextlib
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from scenarios.case.formats import CASE_FORMAT
from scenarios.common.findings import InputError

MEANINGS = {
    "format_version": "2 takes the rules of a real book by default, and 1 those of the thesis.",
    "valuation_date": "The date of the balance sheet and of the curve.",
    "money_unit": "EUR, kEUR, MEUR or bnEUR. Tables that state another unit are converted to it.",
    "workbook": "The whole book: its tables, and the keys of its settings sheet.",
    "simulation.paths": "The number of scenarios.",
    "simulation.horizon": "In years. The fund is then liquidated.",
    "simulation.generator": '"sobol" or "mersenne".',
    "simulation.seed": "The same seed gives the same result.",
    "market": "Quotes. Each file may be CSV, Excel or Parquet. With its date, the report says when it is a stand-in.",
    "market.volatility_adjustment": "Whether the curve has EIOPA's volatility adjustment.",
    "market.curve": "maturity and swap_rate; or maturity and rate, for a ready curve; or EIOPA's workbook.",
    "market.swaptions": "expiry_years, tenor_years, strike_offset_bp and normal_vol_bp; or a grid.",
    "market.equity_options": "maturity_years, moneyness (strike over spot) and implied_vol; or a grid.",
    "market.inflation_swaps": "maturity_years and breakeven. Only a book that follows inflation needs them.",
    "curve": "How swap rates become a curve. A ready curve or EIOPA's workbook needs none of this.",
    "curve.ufr": "The ultimate forward rate.",
    "curve.cra": "The credit risk adjustment.",
    "curve.va": "The volatility adjustment.",
    "esg.rates.model": '"ddlmm", "ddsvlmm", "g2pp", "hull-white" or "annuity".',
    "esg.rates.shift": "Forward rates stay above minus this.",
    "esg.equity.model": '"bsdv", "svjd", "heston" or "merton".',
    "esg.dividends.model": '"cir" or "constant".',
    "esg.dividends.mean": "The long-run dividend yield.",
    "esg.property.volatility": "Yearly, of the property index.",
    "esg.property.rent_yield": "Rent over market value.",
    "assets": "At book value, they must cover the reserves. What is left is own funds.",
    "assets.cash": "Cash, in the unit of all other amounts.",
    "assets.bonds": "nominal, maturity, book_value, and coupon or market_value.",
    "assets.equity": "One line, or a table of them.",
    "assets.derivatives": "kind, notional, strike, maturity and book_value.",
    "assets.allocation": "Target weights of market value. They sum to 1.",
    "assets.reinvestment_maturity": "Of the bonds bought, in years.",
    "liabilities.model_points": "reserve, age, guaranteed_rate, loading, profit_share, and more.",
    "liabilities.mortality": "TH00-02, TF00-02, TGH05, TGF05, or a file.",
    "liabilities.expense_rate": "Yearly expenses over reserves.",
    "liabilities.ppe": "The profit-sharing reserve: eight vintages, oldest first, or one amount to split equally.",
    "liabilities.capitalisation_reserve": "Réserve de capitalisation.",
    "liabilities.fixed_expenses": "Yearly overheads.",
    "liabilities.commission_rate": "Paid to distributors each year, on reserves.",
    "liabilities.retrocession_rate": "Received from fund managers each year, on units.",
    "liabilities.gains_carried": "Gains of the sales that closed last year. They enter this year's income.",
    "liabilities.bond_gains_carried": "Likewise on bonds, for the capitalisation reserve.",
    "policy.opening_ppe_ratio": "The share of the reserves under which the PPE does not run off.",
    "policy.target_rate.last_rate": "The first target is smoothed from this rate.",
    "policy.target_rate": "The rate that the insurer aims to serve, and how far it goes to fund it.",
    "policy.formulas": "Your own rules, as text: target_rate, dynamic_lapse and equity_weight.",
    "policy.legal_minimum": "85% of the financial balance and 90% of the technical one.",
    "policy.ppe_cap": "The PPE's ceiling, as a share of the reserves in euros.",
    "policy.dividends": "What the shareholder takes of the result and of own funds.",
    "policy.guarantee": '"net" of the loading (the default), or "gross": the loading comes out of the guaranteed rate.',
    "policy.ppe_funds_guarantee": "Whether the PPE released counts towards the guarantee (false by default).",
}
_ORDER = ("simulation", "market", "curve", "esg", "assets", "liabilities", "policy")
_WIDTH = 118


def case_text(document: Mapping[str, Any], heading: Sequence[str], remarks: Mapping[str, str] | None = None) -> bytes:
    """`remarks` are comments that close the sections which they name."""
    sections = sorted(document, key=lambda key: _ORDER.index(key) if key in _ORDER else len(_ORDER))
    ordered = {"format_version": CASE_FORMAT} | {key: document[key] for key in sections}
    lines = [
        *(line for paragraph in heading for line in _comment(paragraph)),
        "",
        *_section(ordered, "", remarks or {}),
    ]
    return "\n".join(lines).encode() + b"\n"


def _comment(paragraph: str) -> list[str]:
    paragraph = "".join(letter if letter.isprintable() else " " for letter in paragraph)
    indent = "#   " if paragraph.startswith("- ") else "# "
    return textwrap.wrap(paragraph, _WIDTH, initial_indent="# ", subsequent_indent=indent) or ["#"]


def _section(table: Mapping[str, Any], name: str, remarks: Mapping[str, str]) -> Iterator[str]:
    prefix = f"{name}." * bool(name)
    nested = {
        key: value
        for key, value in table.items()
        if isinstance(value, Mapping) and (name in ("", "esg", "market") or _is_long(name, key, value))
    }
    if name and (len(nested) < len(table) or name in remarks):
        yield from ["", *(_comment(MEANINGS[name]) if name in MEANINGS else ()), f"[{name}]"]
    for key, value in table.items():
        if key not in nested:
            line, meaning = f"{key} = {_inline(value)}", MEANINGS.get(prefix + key)
            if meaning is not None and max(len(line), 34) + len(meaning) + 2 > _WIDTH:
                yield from [*_comment(meaning), line]
            else:
                yield f"{line:<33}  # {meaning}" if meaning else line
    for remark in remarks.get(name, "").splitlines():
        yield from _comment(remark)
    for key, value in nested.items():
        yield from _section(value, prefix + key, remarks)


def _is_long(section: str, key: str, value: Any) -> bool:
    """A rule with too many keys for one line gets a section of its own."""
    return section == "policy" and len(f"{key} = {_inline(value)}") > _WIDTH


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_inline(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()


def write_new_files(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """All of them or none, and never over a file that exists."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and a folder is needed.")
    if taken := [name for name in files if (folder / name).exists() or (folder / name).is_symlink()]:
        raise InputError(f"{folder}: it already holds {', '.join(taken)}. Nothing was written: choose another folder.")
    is_new, written = not folder.exists(), []
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for name, content in files.items():
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink()
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()
        raise
    return [str(path) for path in written]
