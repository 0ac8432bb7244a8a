"""Target rates (taux cibles): what they would cost, and the rates that a given budget pays for."""

from alm.loop.accounts import Year
from alm.loop.records import BatchYear, Fund, Offer, Policies, Rules, Target
from alm.loop.storage import Records
from esg.compiled import inlined

# The sums to invert are convex and piecewise linear, so Newton's method from above ends on the root in a few steps.
NEWTON_STEPS = 50
TOLERANCE = 1e-14


@inlined
def set_targets(fund: Fund, targets: Records[Target], now: Year) -> None:
    for index in range(len(targets)):
        target = targets[index]
        last_rate, aim = target.last_rate, target.market_share * now.market_rate + target.spread
        aim = target.smoothing * last_rate + (1.0 - target.smoothing) * aim
        target.rate = min(max(aim, last_rate - target.largest_fall), last_rate + target.largest_rise)
        now.target_rate += target.rate * (target.remaining / fund.remaining)


@inlined
def _mean_clause(target: Target, offer: Offer) -> float:
    clauses = offer.with_clause * (target.shared * offer.fund_yield - target.loadings)
    return clauses / target.remaining if target.remaining > 0.0 else 0.0


@inlined
def _cost(policies: Policies, terms: Records[BatchYear], offer: Offer, level: float) -> tuple[float, float]:
    """What the offer costs at that level, each policy getting its guarantee if that is higher; and the slope."""
    cost = slope = 0.0
    for index in range(len(policies.euros)):
        batch, term = policies.euros[index], terms[index]
        target = policies.targets[batch.target]
        common, above = target.base + level * target.step, 0.0
        for i in range(batch.size):
            reserve, floor = batch.remaining[i], term.floor[i]
            rate = common + offer.with_clause * (batch.profit_share[i] * offer.fund_yield - batch.loading[i])
            cost += reserve * max(rate, floor)
            above += reserve if rate > floor else 0.0
        slope += above * target.step
    return cost, slope


@inlined
def cost_of_targets(policies: Policies, terms: Records[BatchYear], offer: Offer) -> float:
    """Set the bases so that, at level 0, each product's mean rate before guarantees is its target. Give the cost."""
    for index in range(len(policies.targets)):
        target = policies.targets[index]
        target.base, target.step = target.rate - _mean_clause(target, offer), 1.0
    return _cost(policies, terms, offer, 0.0)[0]


@inlined
def level_of_budget(
    fund: Fund, policies: Policies, terms: Records[BatchYear], now: Year, offer: Offer, wanted: float, budget: float
) -> float:
    """The level of the offer that spends the budget, when the targets would cost `wanted`.

    A budget above the targets raises all rates alike. One below lowers them alike too, unless clauses are kept: each
    product then gets the same share of what its target adds to its clause, so that none falls below its clause.
    """
    if abs(budget - wanted) <= TOLERANCE * fund.remaining:
        return 0.0
    level = budget / fund.remaining - now.target_rate
    if budget < wanted and offer.with_clause > 0.0:
        level = 1.0
        for index in range(len(policies.targets)):
            target = policies.targets[index]
            target.base, target.step = min(target.base, 0.0), max(target.base, 0.0)
    for _ in range(NEWTON_STEPS):
        cost, slope = _cost(policies, terms, offer, level)
        if cost - budget <= TOLERANCE * fund.remaining or slope <= 0.0:
            break
        level -= (cost - budget) / slope
    return level


@inlined
def remember_rates(targets: Records[Target], rules: Rules, offer: Offer) -> None:
    """Keep the rate from which next year's target is smoothed.

    The chosen rate is what the insurer served of its own will: before guarantees, and never above the target.
    """
    for index in range(len(targets)):
        target = targets[index]
        if target.remaining <= 0.0:
            continue
        if rules.smooth_from_chosen:
            offered = _mean_clause(target, offer) + target.base + offer.level * target.step
            target.last_rate = min(target.rate, max(offered, 0.0))
        else:
            target.last_rate = target.credited / target.remaining
