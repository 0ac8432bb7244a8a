"""The chain that values inputs: the engine's projection, less any cost of capital."""

from dataclasses import replace

import numpy as np

from alm.figures import Valuation
from alm.valuation import half_width
from esg.findings import prefixed
from scenarios.chain.engine import Engine
from scenarios.chain.inputs import Inputs


class Chain(Engine):
    """Results never depend on `threads`, nor on what is remembered: blocks are fixed, and summed in order."""

    def value(self, inputs: Inputs, *, fans: bool = False) -> Valuation:
        """With `fans`, the yearly accounts of the first paths are kept for their quantiles."""
        valuation = self.value_before_capital(inputs, fans=fans)
        return _less_cost_of_capital(valuation, inputs, self) if inputs.case.solvency.cost_of_capital else valuation


def _less_cost_of_capital(valuation: Valuation, inputs: Inputs, chain: Engine) -> Valuation:
    """VIF = PVFP − the cost of the capital that the SCR locks in (Schaeffer 2022, §4.1.1).

    The cost has a sampling error of its own, so it joins the present values by path, and the VIF's interval.
    """
    from scenarios.chain.capital.company import assess
    from scenarios.chain.capital.curves import chosen_basis
    from scenarios.chain.capital.findings import on_assessment, on_basis
    from scenarios.chain.capital.revaluation import Revaluations

    keys, (basis, regime) = inputs.case.solvency, chosen_basis(inputs)
    assessment, profits = assess(Revaluations(basis, chain), regime), valuation.present_values["pvfp"]
    cost = assessment.by_path(lambda each: each.cost_of_capital(keys.cost_of_capital or 0.0, keys.target_ratio))
    cost = np.broadcast_to(cost, profits.shape)
    scales = {"vif": 1.0, "indicator": valuation.reserves} if assessment.position.sampling else {}
    widths = {name: half_width(profits - cost, valuation.replicate, per) for name, per in scales.items()}
    said = prefixed("Cost of capital: ", (*on_basis(basis), *on_assessment(assessment, inputs.case)))
    return replace(
        valuation.less_cost_of_capital(float(cost.mean())),
        ci95={**valuation.ci95, **widths},
        warnings=(*valuation.warnings, *said),
        present_values={**valuation.present_values, "cost_of_capital": cost},
    )
