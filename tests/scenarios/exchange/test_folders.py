import numpy as np
import pandas as pd
import pytest

from esg.sampling import estimate
from esg.validation import validate
from scenarios.common.findings import InputError
from tests.scenarios.exchange.test_files import load

SIMBEL = {
    "noms_liens.csv": "Fichier;Nom;Type;num_index\nb;B.csv;Action;2\na;A.csv;Action;1\ni;I.csv;Immo;1\n"
    "y;Taux_0_an.csv;yield_curve;\nd;D.csv;deflateur;\n",
    "A.csv": "0;1;2\n1;1,1;1,2\n1;0,9;0,8\n1;1;1\n",
    "B.csv": "0;1;2\n1;2;3\n1;4;5\n",
    "I.csv": "0;1;2\n1;1,01;1,02\n1;1,03;1,04\n",
    "D.csv": "0;1;2\n1;0,99;0,98\n1;0,99;0,97\n;;\n",
    "Taux_0_an.csv": "1;2\n0,01;0,02\n",
    "Taux_1_an.csv": "1;2\n0,01;0,02\n0,03;0,04\n",
}


def folder(path, files):
    for name, text in files.items():
        (path / name).write_text(text)
    return path


def test_simbels_folder_is_cut_to_what_all_its_files_have(tmp_path):
    table, warnings = load(folder(tmp_path, SIMBEL))
    assert table.equity.tolist() == [[1, 1.1], [1, 0.9]]
    assert table.zc[1] == pytest.approx(np.array([[1.01**-1, 1.02**-2], [1.03**-1, 1.04**-2]]))
    assert "2 paths to year 1." in warnings and "A.csv: 3 paths to year 2" in warnings and "B.csv" in warnings
    assert load(tmp_path, columns={"equity": "B.csv"})[0].equity[1, 1] == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A.csv": "0;1;2\n1;1,1;1,2\n;;\n1;0,9;0,8\n"}, "A.csv, row 3: it is empty"),
        ({"A.csv": "1;2;3\n1;1,1;1,2\n"}, "years 0, 1, 2"),
        ({"Taux_1_an.csv": "1;3\n0,01;0,02\n"}, "maturities differ"),
        ({"noms_liens.csv": SIMBEL["noms_liens.csv"].replace("I.csv", "../I.csv")}, 'has no "../I.csv"'),
    ],
)
def test_a_faulty_simbel_folder_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        load(folder(tmp_path, SIMBEL | changes))


def test_sialms_returns_become_total_return_indices(tmp_path):
    files = {
        "EqIndex.csv": "SimID;ProjYr;EqIndex\n7;1;0,1\n7;2;-0,5\n9;1;0\n",
        "EqDividends.csv": "SimID;ProjYr;EqDividends\n7;1;0,02\n7;2;0\n",
        "coefActu.csv": "SimID;ProjYr;CoefActu\n7;1;0,99\n7;2;0,97\n",
        "CTZ_Nom.csv": "SimID;ProjYr;Maturite;ZeroCoupon\n7;0;1;0,01\n7;1;1;0,02\n7;2;1;0,03\n",
    }
    table, warnings = load(folder(tmp_path, files))
    assert table.equity[0] == pytest.approx([1, 1.122, 0.561])
    assert table.equity[0, 1] * (1 - table.dividend_yield[0, 1]) == pytest.approx(1.1)
    assert table.deflator.tolist() == [[1, 0.99, 0.97]]
    assert "1 path to year 2." in warnings


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="neither SimBEL"):
        load(tmp_path)


def test_simbels_own_table_is_read_and_passes(shared_data):
    table, warnings = load(shared_data / "scenario-tables" / "simbel")
    assert table.zc.shape == (30, 11, 50)
    assert table.zc[0, 0, 9] == pytest.approx(1.00571**-10)
    # Rows are matched by rank alone: each year's discounting must follow that path's own short rate.
    assert np.corrcoef(table.deflator[:, 10] / table.deflator[:, 9], table.zc[:, 9, 0])[0, 1] > 0.9
    assert "50 paths to year 50" in warnings
    assert validate(table).passed


def test_sialms_own_table_is_read_as_far_as_its_curves_go(shared_data):
    place = shared_data / "scenario-tables" / "sialm"
    table, warnings = load(place)
    assert table.zc.shape == table.real_zc.shape == (1, 6, 50)
    assert table.deflator[0, 1:] == pytest.approx(table.zc[0, :-1, 0].cumprod(), abs=3e-6)
    assert table.equity[0, 2] == pytest.approx((1 - 0.116378) * (1 - 0.135085))
    assert "100 paths to year 50" in warnings
    returns, deflators = (
        pd.read_csv(place / name, sep=";", decimal=",").iloc[:, 2].to_numpy().reshape(100, 50)
        for name in ("EqIndex.csv", "coefActu.csv")
    )
    simple = estimate(((1 + returns[:, 1:]) * deflators[:, 1:] / deflators[:, :-1]).mean(axis=1))
    assert abs(simple.mean - 1) < simple.half_width()  # read as log returns, they would drift by 2% a year
