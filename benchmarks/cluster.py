"""What one valuation of a close costs, on threads and on worker processes over loopback."""

import time
from collections.abc import Iterator
from itertools import count

from distributed import LocalCluster

import scenarios
from benchmarks.measure import Row, best_time
from scenarios.chain import Chain, open_case

PATHS, VALUATIONS = 5000, 20 * 30
_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


def rows() -> Iterator[Row]:
    shifts = count(1)

    def revalue(threads: int) -> None:
        """A new shock each time, so that the book is read, the models fitted and the paths drawn again."""
        Chain(threads).value(open_case("insurer", {"simulation.paths": PATHS, "shock.rates": next(shifts) / 10_000}))

    core = best_time(lambda: revalue(1), 2, time.process_time)
    threads = best_time(lambda: revalue(2), 2)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **_LOOPBACK) as workers,
        scenarios.cluster(workers.scheduler_address),
    ):
        remote = best_time(lambda: revalue(1), 2)
        client = best_time(lambda: revalue(1), 2, time.thread_time)
    measured = f"{core:.2f} s; {VALUATIONS} of them, {VALUATIONS * core / 60:.0f} minutes"
    yield Row(f"One shock of `insurer` at {PATHS:,} paths, per core", measured)
    yield Row("The same on two workers, against two threads", f"{remote:.2f} s against {threads:.2f} s")
    yield Row("Of which on the client, which no worker can share", f"{client:.2f} s")
