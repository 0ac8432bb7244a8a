"""The bundled markets, for tests of the generator."""

import functools

from esg.economy import calibrate
from esg.settings import Settings
from scenarios.case.loading import load_case
from scenarios.chain.market import load_market
from scenarios.common.findings import Findings


@functools.cache
def market(date="2020-12-31"):
    findings = Findings()
    loaded = load_market(load_case(f"market-{date}"), findings)
    findings.raise_errors()
    return loaded


@functools.cache
def reference_economy():
    return calibrate(market())


def economy_with(date="2020-12-31", **sections):
    return calibrate(market(date), Settings.model_validate(sections))


def assert_unbiased(estimate, expected, errors=4.5, slack=1e-12):
    excess = abs(estimate.mean - expected) - errors * estimate.standard_error
    assert excess.max() <= slack
