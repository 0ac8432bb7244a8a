import datetime
from types import SimpleNamespace

import pytest

from scenarios.book.columns import MODEL_POINTS
from scenarios.common.findings import Findings, InputError
from scenarios.common.source import Source
from scenarios.inputs import read_table


@pytest.fixture
def findings():
    return Findings()


@pytest.fixture
def source(tmp_path):
    """A file with this content, and what the case says of it."""

    def write(content, name="t.csv", **keys):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Source(file=tmp_path / name, **keys)

    return write


@pytest.fixture
def read(source, findings):
    def table(content, spec=MODEL_POINTS, money_unit=None, **keys):
        case = SimpleNamespace(valuation_date=datetime.date(2020, 12, 31), money_unit=money_unit)
        return read_table(source(content, **keys), spec, findings, case)

    return table


@pytest.fixture
def refusal(read):
    def message(*arguments, **keys):
        with pytest.raises(InputError) as error:
            read(*arguments, **keys)
        return str(error.value)

    return message
