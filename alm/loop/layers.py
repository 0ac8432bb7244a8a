"""Equity and property in the loop. Each purchase is a layer with its own cost. By default the oldest is sold first."""

from alm.loop.records import EQUITY, FIFO, FIRST_POOL, LOSSES_FIRST, PRO_RATA, PROPERTY, Fund, Holding, Layer
from alm.loop.storage import RecordGrid, Records
from esg.compiled import inlined


@inlined
def age_holding(holding: Holding, growth: float, payout_rate: float) -> float:
    """Grow by the total return, and give what is paid out of the grown value."""
    grown = holding.price * growth
    holding.price = grown * (1.0 - payout_rate)
    return holding.units * grown * payout_rate


@inlined
def _add_layer(holding: Holding, layers: Records[Layer], units: float) -> None:
    if holding.count == holding.oldest or layers[holding.count - 1].unit_cost != holding.price:
        layers[holding.count].units, layers[holding.count].unit_cost = 0.0, holding.price
        holding.count += 1
    layers[holding.count - 1].units += units


@inlined
def _thin_layers(holding: Holding, layers: Records[Layer], units: float) -> float:
    """Take these units from all layers in proportion, and give their cost."""
    held = cost = 0.0
    for index in range(holding.oldest, holding.count):
        held += layers[index].units
        cost += layers[index].units * layers[index].unit_cost
    share = units / held if units < held else 1.0
    for index in range(holding.oldest, holding.count):
        layers[index].units *= 1.0 - share
    return share * cost


@inlined
def _put_first(holding: Holding, layers: Records[Layer]) -> None:
    """Bring the dearest layer to the head of the queue when losses go first, or else the cheapest."""
    sign, best = 1.0 if holding.sale_order == LOSSES_FIRST else -1.0, holding.oldest
    for index in range(holding.oldest + 1, holding.count):
        if sign * layers[index].unit_cost > sign * layers[best].unit_cost:
            best = index
    head, chosen = layers[holding.oldest], layers[best]
    head.units, chosen.units = chosen.units, head.units
    head.unit_cost, chosen.unit_cost = chosen.unit_cost, head.unit_cost


@inlined
def trade(holding: Holding, layers: Records[Layer], amount: float) -> float:
    """Buy for that amount, or sell if it is negative, and give the gain on the sale."""
    units = amount / holding.price
    holding.units += units
    if units > 0.0:
        _add_layer(holding, layers, units)
        holding.cost += amount
        return 0.0
    cost = 0.0
    if holding.sale_order == PRO_RATA and units < 0.0:
        cost, units = _thin_layers(holding, layers, -units), 0.0
    while units < 0.0 and holding.oldest < holding.count:
        if holding.sale_order != FIFO:
            _put_first(holding, layers)
        layer = layers[holding.oldest]
        sold = min(-units, layer.units)
        cost += sold * layer.unit_cost
        units += sold
        layer.units -= sold
        if layer.units <= 0.0:
            holding.oldest += 1
    holding.cost -= cost
    return -amount - cost


@inlined
def unrealised_gain(fund: Fund, holdings: Records[Holding]) -> float:
    """On equity, property and funds together, against their cost net of impairment."""
    equity, estate = holdings[EQUITY], holdings[PROPERTY]
    gain = equity.units * equity.price - equity.cost + estate.units * estate.price - estate.cost + fund.pdd
    for index in range(FIRST_POOL, len(holdings)):
        gain += holdings[index].units * holdings[index].price - holdings[index].cost
    return gain


@inlined
def realise_gains(holdings: Records[Holding], all_layers: RecordGrid[Layer], wanted: float) -> float:
    """Sell and buy back equity, property, then funds, the thinnest gains first. Give what was realised."""
    missing = wanted
    for asset in range(len(holdings)):
        holding, layers = holdings[asset], all_layers[asset]
        while missing > 0.0:
            best, best_cost = -1, -1.0
            for index in range(holding.oldest, holding.count):
                if best_cost < layers[index].unit_cost < holding.price:
                    best, best_cost = index, layers[index].unit_cost
            if best < 0:
                break
            units = layers[best].units
            gain = units * (holding.price - best_cost)
            if gain > missing:
                units, gain = missing / (holding.price - best_cost), missing
                layers[best].units -= units
            else:
                holding.count -= 1
                for index in range(best, holding.count):
                    layers[index] = layers[index + 1]
            _add_layer(holding, layers, units)
            holding.cost += gain
            missing -= gain
    return wanted - missing


@inlined
def lasting_impairment(holdings: Records[Holding], all_layers: RecordGrid[Layer], threshold: float) -> float:
    """Provision pour dépréciation durable (PDD), Code des assurances R343-10.

    A layer that stands further under its cost than the threshold is written down to its market value.
    """
    provision = 0.0
    for asset in range(len(holdings)):
        holding = holdings[asset]
        for index in range(holding.oldest, holding.count):
            layer = all_layers[asset, index]
            if holding.price < (1.0 - threshold) * layer.unit_cost:
                provision += layer.units * (layer.unit_cost - holding.price)
    return provision
