"""Policies in, decrements and promised flows out."""

from liabilities.french_tables import TF00_02, TH00_02
from liabilities.lapses import ACPR_CORRIDORS, LapseCorridor, LapseTable
from liabilities.model_points import Liabilities, ModelPoints, NewBusiness, Stress
from liabilities.mortality import BySex, MortalityTable

__all__ = [
    "ACPR_CORRIDORS",
    "TF00_02",
    "TH00_02",
    "BySex",
    "LapseCorridor",
    "LapseTable",
    "Liabilities",
    "ModelPoints",
    "MortalityTable",
    "NewBusiness",
    "Stress",
]
