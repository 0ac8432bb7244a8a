"""Scenario tables in the layouts of other tools."""

from scenarios.exchange.layouts import LAYOUTS, export_table, load_table

__all__ = ["LAYOUTS", "export_table", "load_table"]
