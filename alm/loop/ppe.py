"""The profit-sharing reserve (provision pour participation aux excédents), in its eight vintages."""

from alm.loop.accounts import Year
from alm.loop.income import usable_share
from alm.loop.records import Fund, Rules
from alm.policy import PPE_VINTAGES
from esg.compiled import inlined


@inlined
def draw_ppe(fund: Fund, wanted: float) -> float:
    """Take from the vintages that have not expired, oldest first. Give what was taken."""
    missing = wanted
    for vintage in range(1, PPE_VINTAGES):
        drawn = min(fund.ppe[vintage], missing)
        fund.ppe[vintage] -= drawn
        missing -= drawn
    return wanted - missing


@inlined
def release_excess(fund: Fund, rules: Rules, last: Year, now: Year) -> float:
    """Bring the closing PPE down to its ceiling, and to its share of a book in run-off. Give what is to be credited.

    In run-off, the PPE falls as the reserves do, unless it is below its opening share of them.
    """
    if fund.remaining <= 0.0:
        return 0.0
    allowed = closing = last.ppe - now.ppe_expired - now.ppe_drawn + now.ppe_allocated
    if rules.ppe_runs_off and fund.staying > 0.0:
        kept = max(closing / fund.remaining, rules.opening_ppe_ratio) * fund.staying
        allowed = min(allowed, max(kept, rules.ppe_floor * fund.remaining))
    if rules.has_ppe_cap:
        allowed = min(allowed, rules.ppe_cap * fund.remaining)
    if allowed >= closing:
        return 0.0
    now.ppe_released = draw_ppe(fund, closing - allowed)
    now.ppe_drawn += now.ppe_released
    withheld = min(closing - allowed - now.ppe_released, now.ppe_allocated)
    now.ppe_allocated -= withheld
    return now.ppe_released + withheld


@inlined
def cover_guarantees(fund: Fund, rules: Rules, last: Year, now: Year) -> None:
    """The PPE pays the interest that the year's income does not cover. The rates served do not change."""
    income = max(now.financial_income * usable_share(rules, last), 0.0)
    now.ppe_for_guarantee = draw_ppe(fund, max(now.interest - now.margin_given_up - income, 0.0))
    now.ppe_drawn += now.ppe_for_guarantee
    now.interest -= now.ppe_for_guarantee


@inlined
def age_ppe(fund: Fund, now: Year) -> None:
    unclaimed = fund.ppe[0] - now.ppe_expired
    for vintage in range(PPE_VINTAGES - 1):
        fund.ppe[vintage] = fund.ppe[vintage + 1]
    fund.ppe[0] += unclaimed
    fund.ppe[PPE_VINTAGES - 1] = now.ppe_allocated
