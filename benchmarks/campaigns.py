"""The bundled campaign and the full shift study, each against one `alm value`."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Cost, Row, command_cost


def against(work: str, cost: Cost, value: Cost, most: int) -> Row:
    measured = f"{cost.seconds:.1f} s against {value.seconds:.1f} s: {cost.seconds / value.seconds:.1f}×"
    return Row(work, measured, f"at most {most}×", cost.seconds <= most * value.seconds)


def rows() -> Iterator[Row]:
    """Only compiled code outlives a finished command, so each of these fits every model and draws every path."""
    command_cost("campaign", "--no-report", "--set", "simulation.paths=6", repeats=1)  # compiles every model
    value = command_cost("value")
    with tempfile.TemporaryDirectory() as folder:
        campaign = command_cost("campaign", "--out", folder, repeats=1)
        summary = json.loads(Path(folder, "summary.json").read_bytes())
    variants = len(summary["variants"]) - 1
    yield against(f"`alm campaign`, {variants} variants, against `alm value`", campaign, value, 10)
    bare = command_cost("campaign", "--no-report", repeats=1)
    yield against(
        "The campaign and the valuation, both with `--no-report`", bare, command_cost("value", "--no-report"), 10
    )
    interval = summary["median_delta_ci95"]
    yield Row("Its median interval on a change in the VIF", f"± {interval:.2f}", "under ± 0.3", interval < 0.3)
    shift = command_cost("study", "shift", repeats=1)
    yield against("`alm study shift`, 150 shifts × 10,000 paths × 50 years, against `alm value`", shift, value, 100)
    yield Row("That study's peak memory", f"{shift.megabytes:.0f} MB", "under 1,000 MB", shift.megabytes < 1000)
