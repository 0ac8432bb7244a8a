"""The first compilation: how long it takes, and whether it gives vector instructions."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row, command_cost, python_cost

KERNELS = {"the projection": "alm.loop.paths:project_paths", "the market model": "esg.rates.market_model:_evolve"}

# numba shows the assembly only of what it has just compiled. The pattern is x86's arithmetic on 4 or 8 doubles.
_INSPECT = """
import json, pkgutil, re, scenarios
scenarios.value()
listings = {{name: "".join(pkgutil.resolve_name(home).inspect_asm().values()) for name, home in {kernels}.items()}}
packed = re.compile(r"v(?:add|sub|mul|div|fn?m)\\w*pd\\s.*[yz]mm")
counts = {{name: len(packed.findall(text)) for name, text in listings.items()}}
open({result!r}, "w").write(json.dumps(counts))
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (command_cost("value", "--no-report", repeats=1, VIFALM_CACHE=cache).seconds for _ in range(2))
    yield Row("First compilation, for `alm value`", f"{cold - warm:.0f} s", "under 40 s", cold - warm < 40)
    with tempfile.TemporaryDirectory() as cache:
        result = Path(cache, "counts.json")
        python_cost(_INSPECT.format(kernels=KERNELS, result=str(result)), 1, VIFALM_CACHE=cache)
        for name, count in json.loads(result.read_text()).items():
            yield Row(f"Arithmetic on vectors of 4 or 8 doubles in {name}", f"{count} instructions", "some", count > 0)
