import numpy as np
import pandas as pd
import pytest

from alm.solvency import REGIMES, shocked_curves
from esg.curves import Curve, Quotes, solvency_2027

YEARS = np.arange(1, 151)


def test_eiopas_shocked_curves_are_matched_to_their_rounding(shared_data):
    spot = pd.read_csv(shared_data / "eiopa/spot_rates.csv").groupby(["date", "va"]).spot
    published = pd.read_csv(shared_data / "eiopa/shocked_rates.csv").groupby(["date", "va"])
    assert len(published) == 14
    for (date, va), rows in published:
        curve, basic = (Curve.from_spot_rates(YEARS, spot.get_group((date, flag))) for flag in (va, 0))
        shocked = shocked_curves(curve, basic, REGIMES["current"])
        assert shocked["interest_up"].spot(YEARS) == pytest.approx(rows.spot_up, abs=0.501e-5), (date, va)
        assert shocked["interest_down"].spot(YEARS) == pytest.approx(rows.spot_down, abs=0.501e-5), (date, va)


@pytest.mark.parametrize(("va", "suffix"), [(0.0, ""), (0.0034, "_va")])
def test_eiopas_example_of_the_2027_shocks(shared_data, va, suffix):
    rows = pd.read_csv(shared_data / "regulation/example_2027_curves.csv")
    swaps = rows.dropna(subset="par_swap_input")
    quotes = Quotes.swaps(swaps.maturity, swaps.par_swap_input)
    curve, basic = (solvency_2027(quotes, 0.033, cra=0.001, va=adjustment) for adjustment in (va, 0.0))
    shocked = shocked_curves(curve, basic, REGIMES["2027"])
    for side in ("up", "down"):
        assert shocked[f"interest_{side}"].spot(rows.maturity) == pytest.approx(rows[side + suffix], abs=0.501e-5)


def test_the_2027_table_is_the_laws(shared_data):
    rows, shocks = pd.read_csv(shared_data / "regulation/interest_shocks_2027.csv"), REGIMES["2027"].rate_shocks
    tables = {"s_up": shocks.up, "b_up": shocks.up_shift, "s_down": shocks.down, "b_down": shocks.down_shift}
    for column, table in tables.items():
        assert table.at(rows.maturity) == pytest.approx(rows[column])


def test_the_2027_floor_holds_the_level_of_the_rate():
    curve = solvency_2027(Quotes.zero_rates(np.arange(1, 21), np.full(20, -0.012)), 0.033)
    down = shocked_curves(curve, curve, REGIMES["2027"])["interest_down"]
    assert down.spot([1, 7, 20]) == pytest.approx([-0.0125, -0.0125, -0.00893])
    assert down.spot(100) > 0
