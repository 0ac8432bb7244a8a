"""EIOPA's monthly workbook of risk-free term structures, as downloaded."""

import datetime
import difflib
import re
from dataclasses import dataclass

import numpy as np

from scenarios.case.source import Source
from scenarios.findings import Findings, InputError
from scenarios.inputs.cells import Cells
from scenarios.inputs.files import file_format, read_cells
from scenarios.inputs.headers import name_key
from scenarios.inputs.kept import from_kept_bytes
from scenarios.inputs.numbers import parse_numbers
from scenarios.inputs.text import quoted

_SHEETS = {False: "RFR_spot_no_VA", True: "RFR_spot_with_VA"}
_CURVE_ID = re.compile(r"([A-Z]{2,3})_(\d{1,2})_(\d{1,2})_(\d{4})_.*")
_RENAMED = ({"czechia", "czechrepublic"}, {"turkey", "turkiye"}, {"gb", "uk"})
_PARAMETERS = ("Coupon_freq", "LLP", "Convergence", "UFR", "alpha", "CRA")


@dataclass(frozen=True, eq=False)
class EiopaCurve:
    """Annual spot rates and the parameters that built them. Every rate is a decimal."""

    country: str
    date: datetime.date
    maturities: np.ndarray
    rates: np.ndarray
    coupon_frequency: int
    last_liquid_point: float
    convergence: float
    """Years from the last liquid point to the convergence point."""
    ufr: float
    alpha: float
    cra: float
    va: float


@from_kept_bytes
def is_eiopa_workbook(source: Source) -> bool:
    if file_format(source) != "workbook":
        return False
    from scenarios.inputs.workbook import open_workbook

    with open_workbook(source.file) as book:
        return _SHEETS[False] in book.sheet_names or _SHEETS[True] in book.sheet_names


@from_kept_bytes
def read_eiopa(
    source: Source,
    findings: Findings,
    *,
    country: str = "Euro",
    volatility_adjustment: bool,
    valuation_date: datetime.date | None = None,
) -> EiopaCurve:
    """The curve of a country, given by its name or its code."""
    sheet = _SHEETS[volatility_adjustment]
    if source.sheet is not None and name_key(source.sheet) != name_key(sheet):
        raise InputError(
            f"{source.file.name}: the case names the sheet {quoted(source.sheet)}, and volatility_adjustment = "
            f"{str(volatility_adjustment).lower()} reads {sheet}. Remove the sheet from the case."
        )
    cells = read_cells(source.model_copy(update={"sheet": sheet}))
    top = cells.top(20)
    at = next((index for index, row in enumerate(top) if index and any(map(_CURVE_ID.fullmatch, row))), None)
    side = next((row.index("UFR") for row in top if "UFR" in row), None)
    if at is None or side is None:
        raise InputError(f"{cells.place}: this is not EIOPA's layout, with a row of countries above their parameters.")
    column, curve_id = _find_country(cells.place, top[at - 1], top[at], country)
    name, body = top[at - 1][column], cells.below(at - 1).take(slice(1, None))
    labels, values = body.texts(side), body.numbers([column])[:, 0]
    parameters = dict(zip(labels, values.tolist(), strict=True))
    if lacking := [key for key in _PARAMETERS if np.isnan(parameters.get(key, np.nan))]:
        raise InputError(f"{cells.place}: it gives no {', '.join(lacking)} for {name}.")
    maturities, rates = _spot_rates(body, side, column, values)
    try:
        date = datetime.date(int(curve_id[4]), int(curve_id[3]), int(curve_id[2]))
    except ValueError:
        raise InputError(f"{cells.place}: {quoted(curve_id[0])} holds no valid date.") from None
    va = parameters.get("VA", np.nan)
    if volatility_adjustment and np.isnan(va):
        findings.warnings.append(f"{cells.place}: EIOPA gives no volatility adjustment for {name}, so there is none.")
    if valuation_date is not None and date != valuation_date:
        findings.warnings.append(
            f"{source.file.name}: its curve is of {date}, and the valuation date is {valuation_date}."
        )
    frequency, last_liquid, convergence, ufr, alpha, cra = (parameters[key] for key in _PARAMETERS)
    ufr, cra, va = round(ufr / 100, 10), round(cra / 1e4, 10), 0.0 if np.isnan(va) else round(va / 1e4, 10)
    findings.understood.append(
        f"{cells.place}: EIOPA's curve for {name} on {date}, {len(rates)} maturities, UFR {ufr:.2%}, "
        f"volatility adjustment {va * 1e4:g} bp."
    )
    return EiopaCurve(name, date, maturities, rates, int(frequency), last_liquid, convergence, ufr, alpha, cra, va)


def _find_country(place: str, names: list[str], ids: list[str], country: str) -> tuple[int, re.Match[str]]:
    key = name_key(country)
    spellings = next((group for group in _RENAMED if key in group), {key})
    curves = {index: found for index, text in enumerate(ids) if (found := _CURVE_ID.fullmatch(text))}
    for index, curve_id in curves.items():
        if spellings & {name_key(names[index]), curve_id[1].lower()}:
            return index, curve_id
    known = [names[index] for index in curves]
    close = difflib.get_close_matches(country.title(), known, 1)
    advice = f"Did you mean {close[0]}?" if close else f"It has {', '.join(known)}."
    raise InputError(f"{place}: it has no curve for {quoted(country)}. {advice}")


def _spot_rates(body: Cells, side: int, column: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    years = parse_numbers(body.columns[side], body.notation()).values
    rows = ~np.isnan(years)
    if not rows.any() or (years[rows] != np.arange(1, rows.sum() + 1)).any():
        raise InputError(f"{body.place}: its maturities do not run 1, 2, 3 and so on.")
    if (wrong := rows & ~(np.abs(values) < 1)).any():
        row = int(wrong.argmax())
        where = f"{body.place}, row {body.rows[row]}, {body.column_name(column)}"
        raise InputError(f"{where}: {quoted(body.row(row)[column])} is not a spot rate.")
    return years[rows], values[rows]
