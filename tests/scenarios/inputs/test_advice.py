"""Hints are tested by following them."""

import re
import tomllib

import pytest

from scenarios.book.asset_columns import BONDS
from scenarios.book.columns import MODEL_POINTS
from scenarios.case.curve import CurveSettings
from scenarios.common.findings import Findings, InputError
from scenarios.curves.reading import read_curve_file
from scenarios.inputs import read_swaptions, read_table

_HINT = re.compile(r'\b(?:columns|units|defaults) = \{ \w+ = "[^"]*" \}|\b(?:holds|decimal) = "[^"]*"')
POINTS = "{};age;TMG;Chargement;PB\n{};60;{};{};90%\n"
LOGNORMAL = "expiry,tenor,normal_vol\n1,1,0.055\n1,5,0.105\n5,5,0.14\n"
GRID = "Expiry,2Y,5Y\n1Y,12.1,12\n5Y,12.9,12.3\n"


def followed(reader, source, content, **keys):
    """The table once every hint has been applied. No hint may come twice."""
    seen = set()
    while True:
        try:
            return reader(source(content, **keys))
        except InputError as error:
            problem = error.problems[0]
        assert problem not in seen
        seen.add(problem)
        hints = [hint for hint in _HINT.findall(problem) if "its header" not in hint]
        if placed := re.search(r'column "(.*?)".* put (\(.*\)) in the header', problem):
            content = content.replace(placed[1], f"{placed[1]} {placed[2]}", 1)
        elif not hints:
            return None
        for key, value in tomllib.loads("\n".join(hints)).items():
            keys[key] = keys.get(key, {}) | value if isinstance(value, dict) else value


def table(spec):
    return lambda source: read_table(source, spec, Findings())


def swaptions(source):
    return read_swaptions(source, Findings())


@pytest.mark.parametrize(
    ("reader", "content", "keys", "column", "value"),
    [
        (table(MODEL_POINTS), POINTS.format("PM brute", 100, "1%", "1%"), {}, "reserve", 100),
        (table(MODEL_POINTS), POINTS.format("resrve", 100, "1%", "1%"), {}, "reserve", 100),
        (table(MODEL_POINTS), POINTS.format("PM", 100, "2,5", "1%"), {}, "guaranteed_rate", 0.025),
        (table(MODEL_POINTS), POINTS.format("PM", 100, "1%", "8"), {}, "loading", 0.0008),
        (table(MODEL_POINTS), POINTS.format("PM", 1, "0,05", "1%") + "2;60;0,5%;1%;90%", {}, "guaranteed_rate", 0.0005),
        (table(BONDS), "19_Nominal_amount,33_Coupon_rate,maturity,VNC\n100,1.5,3,99\n", {}, "coupon", 0.015),
        (swaptions, "SLN vol (shift 3%)\n" + GRID, {}, "lognormal_vol", 0.121),
        (swaptions, "SLN vol (shift 3%)\n" + GRID, {}, "shift", 0.03),
        (swaptions, "expiry,tenor,normal_vol\n1,1,0.0055\n1,5,0.0061\n", {}, "normal_vol_bp", 55),
        (swaptions, LOGNORMAL, {"defaults": {"shift": 0.03}}, "lognormal_vol", 0.055),
    ],
)  # fmt: skip
def test_a_hint_leads_to_the_right_value(source, reader, content, keys, column, value):
    assert followed(reader, source, content, **keys)[column].iloc[0] == pytest.approx(value)


@pytest.mark.parametrize(
    "content",
    [
        POINTS.format("PM moyenne", 100, "1%", "1%"),
        POINTS.format("PM", 100, "1%", "1%").replace("age", "age_at_entry", 1),
        POINTS.format("PM", 1, "2,5", "1%") + "2;60;0,02;1%;90%\n4;60;0,01;1%;90%",
    ],
)
def test_no_hint_is_given_that_would_misread(source, content):
    assert followed(table(MODEL_POINTS), source, content) is None


def test_spot_rates_are_not_advised_as_swaps(source):
    def curve(file):
        return read_curve_file(file, CurveSettings(), None, False, Findings())

    assert followed(curve, source, "maturite,taux_avec_va\n1,0.02\n2,0.03\n").ready.spot(2) == pytest.approx(0.03)


def test_a_low_grid_of_no_stated_type_is_refused(source):
    with pytest.raises(InputError, match="nothing says that they are"):
        swaptions(source(GRID))
    assert swaptions(source(GRID, holds="normal_vol_bp"))["normal_vol_bp"].iloc[0] == 12.1
