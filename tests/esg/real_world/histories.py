"""Histories simulated from known parameters. The single models use textbook steps, not the product's."""

import numpy as np
from scipy.signal import lfilter

from esg.real_world import History


def reverting(rng, speed, mean, volatility, step, dates):
    decay = np.exp(-speed * step)
    shocks = volatility * np.sqrt((1 - decay**2) / (2 * speed)) * rng.standard_normal(dates + 500)
    return mean + lfilter([1], [1, -decay], shocks)[500:]


def vasicek(model, rng, step, dates):
    return {"short_rate": reverting(rng, model.speed, model.mean, model.volatility, step, dates)}


def black_karasinski(model, rng, step, dates):
    logs = reverting(rng, model.speed, np.log(model.median + model.shift), model.volatility, step, dates)
    return {"short_rate": np.exp(logs) - model.shift}


def ho_lee(model, rng, step, dates):
    return {"short_rate": np.cumsum(rng.normal(model.drift * step, model.volatility * step**0.5, dates))}


def cir(model, rng, step, dates):
    decay = np.exp(-model.speed * step)
    scale = model.volatility**2 * (1 - decay) / (4 * model.speed)
    freedom, rates = 4 * model.speed * model.mean / model.volatility**2, [model.mean]
    for _ in range(dates - 1):
        rates.append(scale * rng.noncentral_chisquare(freedom, rates[-1] * decay / scale))
    return {"short_rate": np.array(rates)}


def hull_white(model, rng, step, dates, substeps=200):
    """Euler's scheme, on steps so small that it is exact enough."""
    small = step / substeps
    first, other = rng.standard_normal((2, dates * substeps)) * small**0.5
    second = model.correlation * first + np.sqrt(1 - model.correlation**2) * other
    long = lfilter([1], [1, model.long.speed * small - 1], model.long.volatility * first)
    pull = model.short.speed * small
    short = lfilter([1], [1, pull - 1], pull * np.append(0, long[:-1]) + model.short.volatility * second)
    return {"short_rate": model.long.mean + short[::substeps], "long_rate": model.long.mean + long[::substeps]}


def black_scholes(model, rng, step, dates):
    return {
        "equity_return": rng.normal((model.drift - model.volatility**2 / 2) * step, model.volatility * step**0.5, dates)
    }


def merton(model, rng, step, dates):
    counts = rng.poisson(model.jump_rate * step, dates)
    jumps = rng.normal(counts * model.jump_mean, np.sqrt(counts) * model.jump_volatility)
    compensation = model.jump_rate * np.expm1(model.jump_mean + model.jump_volatility**2 / 2) * step
    return {"equity_return": black_scholes(model, rng, step, dates)["equity_return"] + jumps - compensation}


def hardy(model, rng, step, dates):
    regimes, state, states = (model.calm, model.turbulent), 0, []
    for draw in rng.random(dates):
        state ^= draw < regimes[state].exit_probability
        states.append(state)
    return {
        "equity_return": np.choose(states, [black_scholes(each, rng, step, dates)["equity_return"] for each in regimes])
    }


def _factors(model, rng, step, dates):
    diffusion = model.diffusion()
    move = diffusion.step(step)
    shocks = np.linalg.cholesky(move.correlation) @ rng.standard_normal((len(diffusion.factors), dates + 50))
    return dict(zip(diffusion.names, move.run(diffusion.start, shocks[:, :, None])[:, 50:, 0], strict=True))


def _equity(equity, brownian, step):
    return (equity.drift - equity.volatility**2 / 2) * step + equity.volatility * np.diff(brownian)


def ahlgrim(model, rng, step, dates):
    levels = _factors(model, rng, step, dates)
    short, long = (levels[name] + levels["inflation"] for name in ("short", "long"))
    return {
        "inflation": levels["inflation"][1:],
        "short_rate": np.expm1(short[1:]),
        "long_rate": np.expm1(long[1:]),
        "equity_return": _equity(model.equity, levels["equity"], step) + (short[:-1] - short.mean()) * step,
        "property_growth": levels["property"][1:],
        "dividend_yield": np.exp(levels["log dividends"][1:]),
    }


def brennan_xia(model, rng, step, dates):
    levels = _factors(model, rng, step, dates)
    return {
        "inflation": np.diff(levels["log prices"]) / step,
        "expected_inflation": levels["inflation"][1:],
        "short_rate": np.expm1(levels["short"] + levels["inflation"])[1:],
        "equity_return": _equity(model.equity, levels["equity"], step),
    }


def simulated(simulate, model, seed, step, dates):
    return History(simulate(model, np.random.default_rng(seed), step, dates), step)
