import pytest

from scenarios.chain import Chain
from scenarios.tasks.change import analysis
from scenarios.tasks.change.closing import open_closing

_OPENED = {}


@pytest.fixture(scope="package")
def chain():
    return Chain(1)


@pytest.fixture(autouse=True)
def shared_work(monkeypatch, chain):
    """These tests share their fits and paths, and read the bundled starter once."""

    def opened(name, overrides):
        if name != "starter":
            return open_closing(name, overrides)
        return _OPENED.get(str(overrides)) or _OPENED.setdefault(str(overrides), open_closing(name, overrides))

    monkeypatch.setattr(analysis, "Chain", lambda threads: chain)
    monkeypatch.setattr(analysis, "open_closing", opened)
