"""Tests of a scenario table (Schaeffer 2022, §2.6). Names load on first use, so that a case imports no pandas."""

from typing import TYPE_CHECKING

from esg.lazy import lazy_names

if TYPE_CHECKING:
    from esg.validation.check import Verdict
    from esg.validation.criteria import Criteria
    from esg.validation.suite import Validation, validate

__all__ = ["Criteria", "Validation", "Verdict", "validate"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__)
