"""One key values a case on EIOPA's workbook."""

import datetime

import pytest
from pytest import approx

from alm.solvency.regulation.regimes import CURRENT, REVIEWED
from scenarios.case.loading import load_case
from scenarios.chain import open_case
from scenarios.chain.capital.curves import Basis
from scenarios.common.findings import Findings

YEARS = range(1, 101)


@pytest.fixture
def workbook(shared_data):
    return {"market.curve": str(shared_data / "eiopa" / "EIOPA_RFR_20161231_Term_Structures.xlsx")}


def test_the_workbook_brings_its_date_its_va_its_ufr_and_their_shocks(workbook):
    inputs, rebuilt = open_case("starter", workbook), open_case("market-2016-12-31")
    assert inputs.case.valuation_date == datetime.date(2016, 12, 31)
    assert [finding.code for finding in inputs.warnings] == ["date_from_curve"]
    for regime in CURRENT, REVIEWED:
        ours, theirs = (Basis.of(each, regime, Findings()) for each in (inputs, rebuilt))
        assert (ours.va, ours.built.parameters["ufr"]) == (0.0013, 0.042)
        for name, curve in ours.shocked(regime).items():
            assert curve.spot(YEARS) == approx(theirs.shocked(regime)[name].spot(YEARS), abs=1e-4)


def test_what_the_user_states_stays(workbook):
    case = load_case("starter", workbook | {"valuation_date": "2025-09-30", "curve.ufr": 0.033})
    assert (case.valuation_date, case.curve.ufr, case.curve.va) == (datetime.date(2025, 9, 30), 0.033, None)


def test_format_1_keeps_its_date_with_a_caution(workbook):
    inputs = open_case("reference", workbook)
    assert inputs.case.valuation_date == datetime.date(2020, 12, 31)
    assert "curve_of_another_date" in [finding.code for finding in inputs.warnings]
