"""The order in which bonds are sold, when it is not first in, first out."""

import numpy as np

from alm.loop.accounts import Year
from alm.loop.bonds import _worth, sell_bonds
from alm.loop.records import BOOK_VALUE, FIFO, FLOATING, LOSSES_FIRST, PRO_RATA, Bond, BondBook, Fund, Rules
from alm.loop.storage import Records
from esg.compiled import inlined

_RANK_STEPS = 1e9
"""Lines whose gains differ only by rounding, as those bought on one day do, rank alike."""


@inlined
def restore_bonds(bonds: BondBook, rules: Rules) -> None:
    """At the start of a path, no line has been sold."""
    if rules.sale_order > PRO_RATA:
        for index in range(len(bonds.lines)):
            bonds.lines[index].sold = 0.0


@inlined
def _record_sale(now: Year, kind: int, proceeds: float, cost: float) -> None:
    now.bonds_bought -= proceeds
    if kind == FLOATING:  # outside the capitalisation reserve (Code des assurances A343-3)
        now.gains_on_sales += proceeds - cost
    else:
        now.bond_gains += proceeds - cost


@inlined
def _sell_pro_rata(fund: Fund, bonds: BondBook, rules: Rules, now: Year, amount: float, year: int) -> None:
    """The same share of every line is the same share of each group's totals."""
    share = amount / fund.bonds_value if amount < fund.bonds_value else 1.0
    span = max(rules.last_opening_flow - year, rules.longest_purchase)
    for index in range(len(bonds.groups)):
        group, totals = bonds.groups[index], bonds.totals[index]
        value = _worth(totals, bonds.prices[index], group.kind, year, span)
        _record_sale(now, group.kind, share * value, share * group.level * totals[BOOK_VALUE, year])
        for row in range(len(totals)):
            for date in range(year, year + span + 1):
                totals[row, date] *= 1.0 - share


@inlined
def _goes_before(lines: Records[Bond], place: int, other: int) -> bool:
    """Of two places in the heap. The older of two equal lines is sold first."""
    first, second = lines[place].queued, lines[other].queued
    return lines[first].rank < lines[second].rank or (lines[first].rank == lines[second].rank and first < second)


@inlined
def _sift(lines: Records[Bond], place: int, count: int) -> None:
    """`queued` holds a binary heap, since a year sells few of many lines and the loop may not allocate."""
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and _goes_before(lines, child + 1, child):
            child += 1
        if not _goes_before(lines, child, place):
            break
        lines[place].queued, lines[child].queued = lines[child].queued, lines[place].queued
        place = child


@inlined
def _queue_by_gain(fund: Fund, bonds: BondBook, rules: Rules, year: int) -> int:
    """Rank the lines held by their book value over their market value, and give their number."""
    lines, count = bonds.lines, 0
    sign = -_RANK_STEPS if rules.sale_order == LOSSES_FIRST else _RANK_STEPS
    for index in range(fund.bond_count):
        line, schedule = lines[index], bonds.schedules[index]
        if line.last_year > year and line.sold < 1.0:
            group = bonds.groups[line.group]
            line.value = _worth(schedule, bonds.prices[line.group], group.kind, year, line.last_year - year)
            if line.value > 0.0:
                line.rank = np.rint(sign * group.level * schedule[BOOK_VALUE, year] / line.value)
                lines[count].queued = index
                count += 1
    for place in range(count // 2 - 1, -1, -1):
        _sift(lines, place, count)
    return count


@inlined
def _sell_by_gain(fund: Fund, bonds: BondBook, rules: Rules, now: Year, amount: float, year: int) -> None:
    lines, count = bonds.lines, _queue_by_gain(fund, bonds, rules, year)
    while amount > 0.0 and count > 0:
        line, schedule = lines[lines[0].queued], bonds.schedules[lines[0].queued]
        group, totals, share = bonds.groups[line.group], bonds.totals[line.group], 1.0 - line.sold
        if share * line.value > amount:
            share, amount = amount / line.value, 0.0
            line.sold += share
        else:
            line.sold, amount = 1.0, amount - share * line.value
        _record_sale(now, group.kind, share * line.value, share * group.level * schedule[BOOK_VALUE, year])
        for row in range(len(totals)):
            for date in range(year, line.last_year + 1):
                totals[row, date] -= share * schedule[row, date]
        count -= 1
        lines[0].queued = lines[count].queued
        _sift(lines, 0, count)


@inlined
def sell_bonds_in_order(fund: Fund, bonds: BondBook, rules: Rules, now: Year, amount: float, year: int) -> None:
    """The bonds have been valued since the last trade."""
    if rules.sale_order == FIFO:
        sell_bonds(fund, bonds, now, amount, year)
    elif amount > 0.0 and rules.sale_order == PRO_RATA:
        _sell_pro_rata(fund, bonds, rules, now, amount, year)
    elif amount > 0.0:
        _sell_by_gain(fund, bonds, rules, now, amount, year)
