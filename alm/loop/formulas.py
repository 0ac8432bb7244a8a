"""The steps that apply a case's formulas: they load what each one reads, run it, and hand its result to the rules."""

from typing import Annotated, NamedTuple

from alm.loop.accounts import Year
from alm.loop.income import own_capital, per_invested
from alm.loop.interpreter import Instruction, interpret, is_finite
from alm.loop.records import EQUITY, FIRST_POOL, Batch, BatchYear, Holding, Market, Plan, Target
from alm.loop.storage import Record, RecordGrid, Records
from esg.compiled import inlined
from esg.sampling import Floats

TARGET_RATE, DYNAMIC_LAPSE, EQUITY_WEIGHT = range(3)
MOST_INPUTS = 64
_WEIGHT_ROUNDING = 1e-9


class Known(Record):
    """The quantities that are the same for all the values of a register, under the names that formulas give them."""

    year: float
    market_rate: float
    last_market_rate: float
    short_rate: float
    equity_return: float
    property_return: float
    inflation: float
    ppe_ratio: float
    own_funds_ratio: float
    unrealised_gain_rate: float
    mean_guaranteed_rate: float
    last_served_rate: float
    asset_yield: float
    mean_loading: float
    mean_profit_share: float
    planned_weight: float
    largest_weight: float
    current_weight: float
    equity_gain_rate: float


class Input(Record):
    """Where a register is loaded from.

    `index` is a field of `Known`, a target, or the first year's row of `by_point`, which moves by `stride` a year.
    """

    register: int
    source: int
    index: int
    stride: int


KNOWN, IS_TARGET, BY_POINT, SERVED_RATE, GAP = range(5)


class Program(Record):
    """One formula's share of the inputs and of the code, and the register of its result."""

    first_input: int
    end_of_inputs: int
    start: int
    end: int
    result: int


class Evaluation(Record):
    """A formula's inputs and result for one `group` (a target or a batch) and lane. In year 0, there was none."""

    inputs: Annotated[Floats, MOST_INPUTS]
    result: float
    applied: float
    formula: int
    group: int
    lane: int
    path: int
    year: int


class Machine(NamedTuple):
    """The programs of a book's formulas, and the memory that they work in."""

    programs: Records[Program]
    inputs: Records[Input]
    code: Records[Instruction]
    by_point: Floats
    """(row, batch, lane): the quantities of the model points that are known in advance."""
    registers: Floats
    known: Records[Known]
    numbers: Floats
    """The same memory as `known`."""
    watched: RecordGrid[Evaluation]
    """(year, subject): the evaluations to keep."""
    latest: Records[Evaluation]
    """The path, the year and the subject of the evaluation in hand."""
    fault: Records[Evaluation]
    """The first result that cannot be used. The block runs on with a harmless one, and is then refused."""


@inlined
def observe_path(machine: Machine, market: Market, plan: Plan, last: Year, now: Year, path: int, year: int) -> None:
    known, latest = machine.known[0], machine.latest[0]
    latest.path, latest.year, known.year = path, year, year
    known.market_rate, known.last_market_rate = now.market_rate, last.market_rate
    known.short_rate = 1.0 / market.zc[path, year, 0] - 1.0
    known.equity_return = market.equity[path, year] / market.equity[path, year - 1] - 1.0
    known.property_return = market.property[path, year] / market.property[path, year - 1] - 1.0
    known.inflation = market.inflation[path, year] / market.inflation[path, year - 1] - 1.0
    per_reserve = 1.0 / last.pm if last.pm > 0.0 else 0.0
    known.ppe_ratio, known.own_funds_ratio = last.ppe * per_reserve, own_capital(last) * per_reserve
    known.unrealised_gain_rate, known.mean_guaranteed_rate = last.unrealised_gain_rate, plan.guaranteed_rate


# These two read their subject in `latest`: numba would compile them again for each constant given as an argument.
@inlined
def _report(machine: Machine, applied: float, is_usable: bool) -> None:
    """Keep the latest evaluation if it is watched, or if it is the first fault."""
    latest, subjects = machine.latest[0], machine.watched.shape[1]
    program, lane = machine.programs[latest.formula], latest.lane
    for subject in range(subjects + 1):
        kept = machine.watched[latest.year, subject] if subject < subjects else machine.fault[0]
        is_watched = kept.formula == latest.formula and kept.group == latest.group and kept.lane == lane
        if is_watched if subject < subjects else not is_usable and kept.year == 0:
            for position in range(program.first_input, program.end_of_inputs):
                kept.inputs[position - program.first_input] = machine.registers[machine.inputs[position].register, lane]
            kept.result, kept.applied = machine.registers[program.result, lane], applied
            kept.formula, kept.group, kept.lane = latest.formula, latest.group, lane
            kept.path, kept.year = latest.path, latest.year


@inlined
def _one_value(machine: Machine) -> float:
    latest, registers = machine.latest[0], machine.registers
    program = machine.programs[latest.formula]
    for position in range(program.first_input, program.end_of_inputs):
        load = machine.inputs[position]
        is_group = 1.0 if load.index == latest.group else 0.0
        registers[load.register, 0] = machine.numbers[load.index] if load.source == KNOWN else is_group
    interpret(machine.code, program.start, program.end, registers, 1)
    return registers[program.result, 0]


@inlined
def lapse_by_formula(machine: Machine, euros: Records[Batch], terms: Records[BatchYear], last: Year, now: Year) -> None:
    """The result is stressed and bounded as that of the corridor is, in `add_dynamic_lapses`."""
    program, registers, latest = machine.programs[DYNAMIC_LAPSE], machine.registers, machine.latest[0]
    for index in range(len(euros)):
        batch, term, size = euros[index], terms[index], euros[index].size
        if not batch.lapses_by_formula:
            continue
        for position in range(program.first_input, program.end_of_inputs):
            load = machine.inputs[position]
            register = registers[load.register]
            if load.source == KNOWN:
                number = machine.numbers[load.index]
                for i in range(size):
                    register[i] = number
            elif load.source == BY_POINT:
                values = machine.by_point[load.index + load.stride * (latest.year - 1), index]
                for i in range(size):
                    register[i] = values[i]
            else:
                expected = last.market_rate if load.source == GAP else 0.0
                for i in range(size):
                    register[i] = batch.served_rate[i] - expected
        interpret(machine.code, program.start, program.end, registers, size)
        results, added, faults = registers[program.result], 0.0, 0.0
        for i in range(size):
            result, structural = results[i], term.surrender[i]
            faults += 0.0 if is_finite(result) else 1.0
            extra = batch.lapse_sensitivity[i] * (result if is_finite(result) else 0.0)
            extra = min(max(extra, -structural if structural < 1.0 else 0.0), 1.0 - structural)
            added += batch.reserve[i] * extra
            batch.dynamic_lapse[i] = extra
        now.dynamic_lapse_rate += added / last.pm if last.pm > 0.0 else 0.0
        if faults > 0.0 or machine.watched.shape[1]:
            for i in range(size):
                is_held = batch.reserve[i] > 0.0 or term.premium[i] * batch.in_force[i] > 0.0
                if is_held and batch.lapse_sensitivity[i] > 0.0 and term.surrender[i] < 1.0:
                    latest.formula, latest.group, latest.lane = DYNAMIC_LAPSE, index, i
                    _report(machine, batch.dynamic_lapse[i], is_finite(results[i]))


@inlined
def weigh_by_formula(machine: Machine, holdings: Records[Holding], plan: Plan, total: float) -> None:
    """Move the plan's weight of equity, against that of bonds. `total` is the fund's market value."""
    known, latest, equity = machine.known[0], machine.latest[0], holdings[EQUITY]
    value, cost = equity.units * equity.price, equity.cost
    for index in range(FIRST_POOL, len(holdings)):  # the weight counts the equity funds too
        if holdings[index].asset_class == EQUITY:
            value, cost = value + holdings[index].units * holdings[index].price, cost + holdings[index].cost
    known.planned_weight, known.largest_weight = plan.planned_equity, max(1.0 - plan.cash - plan.property, 0.0)
    known.current_weight = value / total if total > 0.0 else 0.0
    known.equity_gain_rate = value / cost - 1.0 if min(value, cost) > _WEIGHT_ROUNDING * abs(total) else 0.0
    latest.formula, latest.group, latest.lane = EQUITY_WEIGHT, 0, 0
    weight = _one_value(machine)
    is_usable = -_WEIGHT_ROUNDING <= weight <= known.largest_weight + _WEIGHT_ROUNDING
    plan.equity = max(weight, 0.0) if is_usable else plan.planned_equity
    plan.bonds = known.largest_weight - plan.equity
    if not is_usable or machine.watched.shape[1]:
        _report(machine, plan.equity, is_usable)


@inlined
def aim_by_formula(machine: Machine, targets: Records[Target], last: Year, now: Year) -> None:
    """The result becomes the `spread` of a target that follows neither the market nor last year's rate."""
    known, latest = machine.known[0], machine.latest[0]
    known.asset_yield = per_invested(now.financial_income, last)
    for index in range(len(targets)):
        target = targets[index]
        if not target.by_formula:
            continue
        per_reserve = 1.0 / target.remaining if target.remaining > 0.0 else 0.0
        known.last_served_rate = last_rate = target.last_rate
        known.mean_loading, known.mean_profit_share = target.loadings * per_reserve, target.shared * per_reserve
        latest.formula, latest.group, latest.lane = TARGET_RATE, index, 0
        rate = _one_value(machine)
        bounded = min(max(rate, last_rate - target.largest_fall), last_rate + target.largest_rise)
        target.spread = bounded if is_finite(rate) else last_rate
        if target.remaining > 0.0 and (not is_finite(rate) or machine.watched.shape[1]):
            _report(machine, target.spread, is_finite(rate))
