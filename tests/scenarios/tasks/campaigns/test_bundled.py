"""The bundled sensitivities at full size, and what the manual says of them."""

import re
from pathlib import Path

import pytest

from scenarios.tasks.campaigns.running import campaign

MANUAL = Path(__file__).parents[4] / "docs/reconciliation.md"


def test_the_sensitivities_are_sharp_and_are_those_of_the_manual():
    run = campaign()
    assert not run["failed"]
    assert run["median_delta_ci95"] < 0.3
    found = {variant["name"]: variant["comparison"] for variant in run["variants"]}
    table = MANUAL.read_text("utf-8").partition("| Variant | Against |")[2].partition("\n\n")[0]
    rows = [re.split(r" ?\| ?", line)[1:-1] for line in table.splitlines()[2:]]
    assert {name for name, own in found.items() if own["published_index"]} <= {row[0] for row in rows}
    for name, against, index, half_width, published in rows:
        own = found[name]
        assert (own["against"], own["published_index"]) == (against or "base", float(published) if published else None)
        assert own["index"] == pytest.approx(float(index), abs=float(half_width) + 0.1), name
