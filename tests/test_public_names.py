import importlib
import pkgutil
from types import ModuleType

import pytest


@pytest.mark.parametrize("name", ["alm", "esg", "liabilities", "reports", "scenarios"])
def test_every_public_name_exists_and_no_module_hides_it(name):
    package = importlib.import_module(name)
    assert not any(isinstance(getattr(package, public), ModuleType) for public in package.__all__)
    assert not {module.name for module in pkgutil.iter_modules(package.__path__)} & set(package.__all__)
