import os
import subprocess
import sys

import numpy as np

from esg.compiled import vector_exp

CALLER = """
from esg.compiled import kernel
from toy.inner import step

@kernel
def outer(x):
    return step(x)
"""
CALLED = "from esg.compiled import inlined\n\n@inlined\ndef step(x):\n    return x + {}\n"


def test_the_vectorised_exponential_is_the_library_s():
    x = np.linspace(-16, 16, 2001)
    np.testing.assert_allclose(vector_exp.py_func(x), np.exp(x), rtol=2e-14)


def test_the_cache_follows_edits_in_other_files_and_survives_damage(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "outer.py").write_text(CALLER)

    def run(increment, cache="cache"):
        (tmp_path / "toy" / "inner.py").write_text(CALLED.format(increment))
        code = "from toy.outer import outer; print(outer(1), len(outer.stats.cache_hits))"
        environment = os.environ | {"VIFALM_CACHE": str(tmp_path / cache)}
        return subprocess.check_output([sys.executable, "-Bc", code], cwd=tmp_path, env=environment, text=True).split()

    assert run(1) == ["2", "0"]
    assert run(1) == ["2", "1"]
    assert run(5) == ["6", "0"]
    for entry in (tmp_path / "cache" / "kernels").iterdir():
        entry.write_bytes(entry.read_bytes()[:-40] + bytes(40))
    assert run(5) == ["6", "0"]
    assert run(5, cache="toy/outer.py/unwritable") == ["6", "0"]
