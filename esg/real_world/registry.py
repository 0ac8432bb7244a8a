"""The real-world models, by the names that cases and commands give them."""

from esg.real_world.ahlgrim import Ahlgrim
from esg.real_world.brennan_xia import BrennanXia
from esg.real_world.equity.black_scholes import BlackScholes
from esg.real_world.equity.hardy import Hardy
from esg.real_world.equity.merton import Merton
from esg.real_world.model import Model
from esg.real_world.rates.black_karasinski import BlackKarasinski
from esg.real_world.rates.cox_ingersoll_ross import CoxIngersollRoss
from esg.real_world.rates.ho_lee import HoLee
from esg.real_world.rates.hull_white import TwoFactorHullWhite
from esg.real_world.rates.vasicek import Vasicek

MODELS: dict[str, type[Model]] = {
    "ahlgrim": Ahlgrim,
    "brennan-xia": BrennanXia,
    "vasicek": Vasicek,
    "cir": CoxIngersollRoss,
    "hull-white-2f": TwoFactorHullWhite,
    "ho-lee": HoLee,
    "black-karasinski": BlackKarasinski,
    "black-scholes": BlackScholes,
    "merton": Merton,
    "hardy": Hardy,
}
