"""The scenarios of the life module and of health similar to life (SLT)."""

from typing import NamedTuple

from liabilities.protection import Stress


class Scenario(NamedTuple):
    stress: Stress
    only_where_costly: bool
    """Whether the regulation applies the stress only to the policies whose best estimate it raises."""


_MORTALITY = Scenario(Stress(mortality=1.15), True)  # DR 137, 152
_LONGEVITY = Scenario(Stress(mortality=0.80), True)  # DR 138, 153
_EXPENSE = Scenario(Stress(expenses=1.10, expense_inflation=0.01), False)  # DR 140, 157
_LAPSE_UP = Scenario(Stress(lapses=1.5), True)  # DR 142(2), 159(2)
_LAPSE_DOWN = Scenario(Stress(lapses=0.5, largest_lapse_cut=0.20), True)  # DR 142(3), 159(3)
_LAPSE_MASS = Scenario(Stress(mass_lapse=0.40), True)  # DR 142(6), 159(6)

GROUP_PENSION_MASS_LAPSE = 0.70  # DR 142(6)(a)

LIFE = {
    "life_mortality": _MORTALITY,
    "life_longevity": _LONGEVITY,
    "life_disability": Scenario(Stress(first_year_inception=1.35, inception=1.25, recovery=0.80), False),  # DR 139
    "life_expense": _EXPENSE,
    "life_revision": Scenario(Stress(revision=1.03), False),  # DR 141
    "life_lapse_up": _LAPSE_UP,
    "life_lapse_down": _LAPSE_DOWN,
    "life_lapse_mass": _LAPSE_MASS,
    "life_catastrophe": Scenario(Stress(first_year_deaths=0.0015), True),  # DR 143
}

HEALTH = {
    "health_mortality": _MORTALITY,
    "health_longevity": _LONGEVITY,
    "health_medical_up": Scenario(Stress(medical_costs=1.05, medical_inflation=0.01), False),  # DR 155(2)
    "health_medical_down": Scenario(Stress(medical_costs=0.95, medical_inflation=-0.01), False),  # DR 155(3)
    "health_income": Scenario(  # DR 156
        Stress(first_year_inception=1.35, inception=1.25, recovery=0.80, persistence=1.20), False
    ),
    "health_expense": _EXPENSE,
    "health_revision": Scenario(Stress(revision=1.04), False),  # DR 158
    "health_lapse_up": _LAPSE_UP,
    "health_lapse_down": _LAPSE_DOWN,
    "health_lapse_mass": _LAPSE_MASS,
}

NON_SLT = {"health_non_slt_lapse": _LAPSE_MASS}  # DR 150
NON_SLT_DEVIATIONS = 3.0  # DR 146
PREMIUM_RESERVE_CORRELATION = 0.5  # DR 148(2)
