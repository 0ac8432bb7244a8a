"""The report on the calibration of the generator to the market."""

from collections.abc import Mapping
from typing import Any

from reports.kit import Document, Headline
from reports.sections.market import Tables, calibration_section, inputs_section, market_sheets, scenarios_section
from reports.sections.wording import model_name, subtitle


def build(summary: Mapping[str, Any], tables: Tables) -> Document:
    headlines = []
    if "rates" in summary:
        rates, equity = summary["rates"], summary["equity"]
        headlines = [
            Headline("Rate model", model_name(rates["model"])),
            Headline("Error on swaptions, bp", rates["rmse_bp"], ".2f", note=f"On {rates['quotes']} quotes"),
            Headline("Equity model", model_name(equity["model"])),
            Headline("Error on equity options", equity["rmse"], ".2%", note=f"On {equity['quotes']} quotes"),
        ]
    return Document(
        f"Economic scenarios: {summary['case']}",
        subtitle(summary),
        headlines=headlines,
        sections=[calibration_section(summary, tables), scenarios_section(summary, tables), inputs_section(tables)],
        sheets=market_sheets(tables),
    )
