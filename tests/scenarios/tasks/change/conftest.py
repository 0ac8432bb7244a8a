import pytest

from scenarios.chain import Chain


@pytest.fixture(autouse=True)
def one_chain(monkeypatch, chain):
    """Fits and paths are remembered by content, so these tests may share them."""
    monkeypatch.setattr("scenarios.tasks.change.analysis.Chain", lambda threads: chain)


@pytest.fixture(scope="package")
def chain():
    return Chain(1)
