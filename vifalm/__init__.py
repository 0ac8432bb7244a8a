"""An open ALM valuation and profitability engine for life insurers.

Each function gives a `Run`, with its headline figures as attributes and its detail as pandas tables. A case is a
bundled name, a TOML file or a dict, and any table may be a DataFrame.

>>> import vifalm
>>> run = vifalm.value("starter", {"simulation.paths": 96})
>>> run.best_estimate + run.vif < run.market_value
True
"""

from typing import TYPE_CHECKING

from esg.lazy import lazy_names
from scenarios import __all__ as __all__

if TYPE_CHECKING:
    from scenarios import *  # noqa: F403
else:
    __getattr__, __dir__ = lazy_names(__name__)
