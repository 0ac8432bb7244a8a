"""The reference valuation's sampling error over many seeds, and the honesty of its intervals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measure import Row
from esg.settings import Simulation
from scenarios.chain import Chain, open_case

SEEDS = 200


def rows() -> Iterator[Row]:
    inputs, chain = open_case("reference"), Chain(table_megabytes=0)

    def figures(seeds: int, **settings: str) -> np.ndarray:
        cases = (
            inputs.case.model_copy(update={"simulation": Simulation(seed=seed + 1, **settings)})
            for seed in range(seeds)
        )
        valuations = (chain.value(replace(inputs, case=case)) for case in cases)
        return np.array([(each.leakage_bp, each.best_estimate, each.ci95["best_estimate"]) for each in valuations]).T

    leakage, best_estimate, half_width = figures(SEEDS)
    first, every, mersenne = (
        np.sqrt(np.mean(part**2)) for part in (leakage[:20], leakage, figures(20, generator="mersenne")[0])
    )
    measured = f"{first:.2f} bp; {every:.2f} bp over {SEEDS} seeds; Mersenne Twister {mersenne:.1f} bp"
    yield Row("Root-mean-square leakage at 3,000 paths, seeds 1 to 20", measured, "at most 2 bp", first <= 2)
    yield Row("The same, against the aim", f"{every:.2f} bp", "0.5 bp", every <= 0.5)
    share = half_width / best_estimate
    measured = f"{np.median(share):.3%} at the median, {share.max():.3%} at worst"
    yield Row("Half-width of the best estimate's interval", measured, "under 0.07%", share.max() < 0.0007)
    covered = np.mean(np.abs(best_estimate - best_estimate.mean()) <= half_width)
    noise = 2 * np.sqrt(0.95 * 0.05 / SEEDS)
    work = f"Seeds whose interval covers the mean of all {SEEDS}"
    yield Row(work, f"{covered:.1%}", f"95% ± {noise:.0%}", abs(covered - 0.95) <= noise)
