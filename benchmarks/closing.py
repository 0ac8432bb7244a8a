"""The closing campaign on `starter`, against one valuation of as many paths as it projects.

Both are timed in CPU seconds on one thread, once the code is loaded. The campaign takes half the case's paths,
which makes the target harder to meet: its calibrations cost the same whatever the paths.
"""

import time
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import alm
import vifalm
from benchmarks.measure import Row
from scenarios.chain import Chain, open_case

_PATHS, _MOST = 1500, 1.5


def rows() -> Iterator[Row]:
    vifalm.assess_solvency("starter", {"simulation.paths": 12, "solvency.compare_regimes": False})
    project, counts = alm.project, []

    def counting(book: alm.Book, block: Any, *keep: Any) -> alm.Projection:
        counts.append(block.path_count())
        return project(book, block, *keep)

    start = time.process_time()
    with patch("alm.project", counting):
        run = vifalm.campaign("closing", {"simulation.paths": _PATHS}, threads=1)
    campaign = time.process_time() - start

    inputs, chain = open_case("starter", {"simulation.paths": sum(counts)}), Chain(1, table_megabytes=0)
    chain.economy(inputs)
    start = time.process_time()
    chain.value(inputs)
    valuation = time.process_time() - start
    yield Row(
        f"`alm campaign closing`, {len(run.variants)} rows of {_PATHS:,} paths, against a valuation of {sum(counts):,}",
        f"{campaign:.1f} s against {valuation:.1f} s: {campaign / valuation:.2f}×",
        f"at most {_MOST}×",
        campaign <= _MOST * valuation,
    )
