"""The models by name. Each is imported only when chosen."""

import pkgutil
from typing import Any


class Registry(dict[str, str]):
    def checked(self, name: str) -> str:
        if name not in self:
            raise ValueError(f'there is no model "{name}". Choose among {", ".join(self)}')
        return name

    def load(self, name: str) -> Any:
        return pkgutil.resolve_name(self[self.checked(name)])


RATE_MODELS = Registry(
    {
        "ddlmm": "esg.rates.ddlmm:Ddlmm",
        "ddsvlmm": "esg.rates.ddsvlmm:Ddsvlmm",
        "g2pp": "esg.rates.g2pp:G2pp",
        "hull-white": "esg.rates.hull_white:HullWhite",
        "annuity": "esg.rates.annuity:GeometricAnnuities",
    }
)
EQUITY_MODELS = Registry(
    {
        "bsdv": "esg.equity.bsdv:Bsdv",
        "svjd": "esg.equity.svjd:Svjd",
        "heston": "esg.equity.svjd:Heston",
        "merton": "esg.equity.svjd:Merton",
    }
)
