from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from esg.table import CreditPaths, ScenarioTable, StoredPaths, TableNeeds
from scenarios.common.findings import InputError
from scenarios.inputs import read_scenarios, write_scenarios


def random_table(paths=3, years=3):
    draws = np.random.default_rng(1)
    deflator, equity, buildings, inflation, retained = draws.lognormal(0, 0.3, (5, paths, years))
    deflator[:, 0] = 1
    dividends, rents = draws.uniform(0, 0.06, (2, paths, years))
    zc, real_zc, discount = draws.uniform(0.8, 1.02, (3, paths, years, 4))
    credit = {"BBB": CreditPaths(retained, discount)}
    return ScenarioTable(
        deflator, equity, dividends, buildings, rents, zc, np.arange(paths) // 2, inflation, real_zc, credit
    )


@pytest.mark.parametrize("name", ["t.parquet", "t.csv"])
def test_a_table_comes_back_to_the_last_bit(source, findings, name):
    table, file = random_table(paths=300), source(None, name)
    write_scenarios(StoredPaths(table, TableNeeds(4)), file.file)
    back = read_scenarios(file, findings)
    for item in (item for item in fields(table) if item.name != "credit"):
        np.testing.assert_array_equal(getattr(back, item.name), getattr(table, item.name))
    np.testing.assert_array_equal(back.credit["BBB"].retained, table.credit["BBB"].retained)
    # Stored as spreads, which costs a rounding.
    np.testing.assert_allclose(back.credit["BBB"].discount, table.credit["BBB"].discount, rtol=1e-15)


def test_the_csv_is_stamped_and_plain_pandas_reads_it(source, findings):
    table, file = replace(random_table(), deflator=None), source(None)
    write_scenarios(table, file.file)
    frame = pd.read_csv(file.file)
    assert set(frame["format_version"]) == {1}
    assert (1 + frame["spread_BBB_3"][1]) ** -3 == pytest.approx(table.credit["BBB"].discount[0, 1, 2])
    frame.sample(frac=1, random_state=1).to_csv(file.file, sep=";", decimal=",")
    back = read_scenarios(file, findings)
    assert back.deflator is None
    np.testing.assert_allclose(back.zc, table.zc, rtol=1e-14)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda frame: frame.assign(format_version=2), "Upgrade vifalm"),
        (lambda frame: frame.drop(index=4), "path 2 has no year 1"),
        (lambda frame: pd.concat([frame, frame[:1]]), "duplicate of row 2"),
        (lambda frame: frame.assign(zc_1=0.02), "zc_1"),
        (lambda frame: frame.assign(dividend_yield=2.9), "2.9%"),
    ],
)
def test_a_spoilt_table_is_refused(source, findings, spoil, cause):
    file = source(None)
    write_scenarios(random_table(), file.file)
    spoil(pd.read_csv(file.file)).to_csv(file.file, index=False)
    with pytest.raises(InputError, match=cause):
        read_scenarios(file, findings)


def test_a_failed_write_leaves_the_old_file_alone(source):
    class Failing(StoredPaths):
        def block(self, index):
            if index:
                raise InputError("the rates explode")
            return super().block(index)

    write_scenarios(random_table(), path := source(None).file)
    old = path.read_text()
    with pytest.raises(InputError, match="explode"):
        write_scenarios(Failing(random_table(paths=300), TableNeeds(4)), path)
    assert [file.read_text() for file in path.parent.iterdir()] == [old]
