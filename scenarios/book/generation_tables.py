"""The French generation tables for annuities, TGH05 and TGF05 (arrêté of 1 August 2006)."""

from importlib import resources
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

GENERATION_TABLES = ("TGH05", "TGF05")
_RADIX = 100_000


def generation_survivors(name: str) -> "pd.DataFrame":
    """Rows of generation, age and lx, which is 1 at each generation's first age."""
    import pandas as pd

    text = (resources.files("scenarios") / "data" / "mortality" / f"{name}.txt").read_text(encoding="utf-8")
    lines = [map(int, line.split()) for line in text.splitlines() if not line.startswith("#")]
    rows = [
        (generation, age, alive / _RADIX)
        for generation, first_age, *survivors in lines
        for age, alive in enumerate(survivors, first_age)
    ]
    return pd.DataFrame(rows, columns=["generation", "age", "lx"])
