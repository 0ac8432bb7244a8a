import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from liabilities import TF00_02, TH00_02, LapseCorridor, LapseTable, ModelPoints, MortalityTable


@pytest.mark.parametrize("table", [TH00_02, TF00_02], ids=["TH", "TF"])
def test_the_period_tables_and_their_age_shifts_are_the_published_ones(shared_data, table):
    published = pd.read_csv(shared_data / "mortality" / "th_tf_00_02.csv").query("table == @table.name")
    survivors = 100_000 * np.cumprod(1 - table.death_rates([0], len(published) - 1)[:, 0])
    assert_allclose(survivors, published.lx[1:], atol=1e-6)
    shifts = pd.read_csv(shared_data / "mortality" / "th_tf_00_02_age_shifts.csv").query("table == @table.name")
    for row in shifts.itertuples():
        ages = np.array([row.age_from, np.fmin(row.age_to, 105)])
        assert_allclose(table.death_rates(ages, 1, shifted=True), table.death_rates(ages + row.shift, 1))


def test_all_die_past_the_tables_end_and_a_fractional_age_lies_between_its_neighbours():
    table = MortalityTable.from_survivors("short", [100, 90, 45])
    assert_allclose(table.death_rates([0, 0.25, 200], 3), [[0.1, 0.2, 1], [0.5, 0.625, 1], [1, 1, 1]])


def test_a_life_follows_its_generation_or_the_nearest():
    table = MortalityTable("two", np.array([[0.1] * 99, [0.2] * 99]), first_generation=1960)
    assert_allclose(table.death_rates([70, 60, 59, 30], 1, valuation_year=2020), [[0.1, 0.1, 0.2, 0.2]])


def test_a_product_without_lapse_rates_takes_the_common_ones():
    table = LapseTable([8, 0, 0], [0.09, 0.03, 0.01], product=["", "", "old"])
    total, _ = table.rates(np.array(["old", "new"]), np.array([7, 7.5]), 2)
    assert_allclose(total, [[0.01, 0.03], [0.01, 0.09]])
    assert table.take([2]).lacks(["old", "new"]) == ["new"]


def test_inconsistent_assumptions_are_refused():
    with pytest.raises(ValueError, match="alpha < beta"):
        LapseCorridor(-0.01, -0.02, 0.01, 0.02, -0.05, 0.3)
    with pytest.raises(ValueError, match="age has 3 values for 2 rows"):
        ModelPoints([1, 2], [50, 60, 70], 0, 0, 1)
    with pytest.raises(ValueError, match="rises with age"):
        MortalityTable.from_survivors("wrong", [100, 101])
