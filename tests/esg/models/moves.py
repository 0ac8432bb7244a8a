import numpy as np

from esg.table import concatenate


def correlation_gap(paths):
    """The largest gap between the correlations of yearly moves on a few blocks, and those that the models claim."""
    table = concatenate([paths.block(index) for index in range(8)])
    rates = [np.log(table.zc[:, :-1, term] / table.zc[:, :-1, 0] / table.zc[:, 1:, term - 1]) for term in (1, 10)]
    returns = [np.diff(np.log(table.deflator * index)) for index in (table.equity, table.property)]
    realised = np.corrcoef([((move - move.mean(0)) / move.std(0)).ravel() for move in rates + returns])
    return abs(realised - paths.economy.dependence.attained[:4, :4]).max()
