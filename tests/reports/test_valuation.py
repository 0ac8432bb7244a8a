import pytest
from python_calamine import CalamineWorkbook

from reports.writing import build_document
from scenarios import calibrate, value
from scenarios.common.plain import plain

SMALL = {"simulation.paths": 60, "esg.rates.starts": 1}


def test_the_reference_report_names_its_reading_and_its_workbook_balances(tmp_path):
    run = value("reference", SMALL)
    page = (run.save(tmp_path / "run") / "report.html").read_text("utf-8")
    for text in ("Published: 64.8", "read as gross", f"the VIF would be {run['net_reading']['vif']:.0f}", "stand-ins"):
        assert text in page
    book = CalamineWorkbook.from_path(tmp_path / "run/results.xlsx")
    lines = {row[0]: row[1:] for row in book.get_sheet_by_name("Balance sheet, every year").to_python()[3:]}
    assert len(lines["Total assets"]) == 41
    assert lines["Total assets"] == pytest.approx(lines["Total liabilities"])
    assert lines["Policy reserves (PM)"][0] == 943


def sections(run):
    document = build_document(run.kind, plain(run.summary), run.tables)
    return {section.title: section.blocks for section in document.filled_sections()}


def test_a_shocked_valuation_says_so_first():
    assert "shock.equity = -0.3." in sections(value("reference", SMALL | {"shock.equity": -0.3}))["Results"][0].text


def test_protection_alone_has_no_fans():
    found = sections(value("protection"))
    assert "Protection" in found
    assert not {"Run-off", "Rates", "Calibration"} & found.keys()


def test_a_calibration_has_no_book():
    assert list(sections(calibrate("reference", SMALL)))[::2] == ["Calibration", "Inputs"]
