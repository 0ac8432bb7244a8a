"""What all analyses of change share: inputs that mix two cases, and each step as a weighted sum of valuations."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from scenarios.chain import Inputs

State = frozenset[str]
"""The steps already taken."""
Weights = dict[State, float]


def ordered_weights(steps: Sequence[str]) -> dict[str, Weights]:
    """Each step's effect as a weighted sum of valuations."""
    return {step: {State(steps[: rank + 1]): 1.0, State(steps[:rank]): -1.0} for rank, step in enumerate(steps)}


def shapley_weights(steps: Sequence[str]) -> dict[str, Weights]:
    """The mean of `ordered_weights` over all orders (Shapley 1953)."""
    weights: dict[str, Weights] = {step: defaultdict(float) for step in steps}
    for order in itertools.permutations(steps):
        for step, terms in ordered_weights(order).items():
            for state, weight in terms.items():
                weights[step][state] += weight / math.factorial(len(steps))
    return weights


def on_mixed_market(owner: Inputs, side: Callable[[str], Inputs]) -> Inputs:
    """Return the book of `owner` on a market whose every input is that of the case that `side` gives for its step.

    If either case has a ready table, the market cannot be split, and comes whole from the side of `scenarios`.
    """
    whole = side("scenarios")
    if whole.table is not None or any(side(step).table is not None for step in ("curve", "swaptions")):
        return replace(owner, market=whole.market, table=whole.table)
    market = replace(
        side("curve").required_market(),
        swaptions=side("swaptions").required_market().swaptions,
        equity_options=side("equity_options").required_market().equity_options,
        inflation_swaps=side("inflation").required_market().inflation_swaps,
    )
    return replace(owner, market=market, table=None)
