"""Columns of labels. They are held as categories, so that work on them does not grow with the number of lines."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd


def as_labels(texts: Any) -> pd.Categorical:
    if isinstance(texts.dtype, pd.CategoricalDtype):
        return texts.array if isinstance(texts, pd.Series) else texts
    codes, distinct = pd.factorize(texts)
    return _from_codes(codes, distinct.tolist())


def same_label(text: str, count: int) -> pd.Categorical:
    return _from_codes(np.zeros(count, np.int8), [text])


def each(labels: Any, meaning: Callable[[str], Any] = str) -> np.ndarray:
    """A function of each row's label, worked out once for each distinct one."""
    labels = as_labels(labels)
    return np.array([meaning(label) for label in labels.categories.tolist()]).take(labels.codes)


def relabelled(labels: Any, meaning: Callable[[str], str]) -> pd.Categorical:
    """The same, for a function that gives a label."""
    labels, places = as_labels(labels), dict[str, int]()
    return _from_codes(_placed(map(meaning, labels.categories.tolist()), places).take(labels.codes), places)


def first_of(*choices: tuple[Any, Any], otherwise: Any) -> pd.Categorical:
    """On each row, the label of the first (condition, label) that holds. A label is one text, or a column."""
    count = len(choices[0][0])
    live = [(np.asarray(holds), label) for holds, label in choices if np.asarray(holds).any()]
    if live and live[0][0].all():
        live, otherwise = [], live[0][1]
    if not live:
        return same_label(otherwise, count) if isinstance(otherwise, str) else as_labels(otherwise)
    codes, places = np.zeros(count, np.int32), dict[str, int]()
    for holds, label in ((np.ones(count, bool), otherwise), *reversed(live)):
        if isinstance(label, str):
            own = _placed([label], places)
        else:
            column = as_labels(label)
            own = _placed(column.categories.tolist(), places).take(column.codes)
        codes = np.where(holds, own, codes)
    return _from_codes(codes, places)


def or_else(labels: Any, other: Any) -> pd.Categorical:
    """Where a label is blank, the other."""
    return first_of((as_labels(labels) == "", other), otherwise=labels)


def _placed(texts: Iterable[str], places: dict[str, int]) -> np.ndarray:
    return np.array([places.setdefault(text, len(places)) for text in texts], np.int32)


def _from_codes(codes: np.ndarray, texts: Iterable[str]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, pd.Index(list(texts), object), validate=False)
