"""Fitting a house to measurements, once or as it is controlled."""

from adaptive_house.calibration.adaptation import Adapter, Proposal, recalibrate
from adaptive_house.calibration.given import fit_house, free_run
from adaptive_house.calibration.history import History
from adaptive_house.calibration.result import Calibration
from adaptive_house.calibration.search import find_house

__all__ = [
    "Adapter",
    "Calibration",
    "History",
    "Proposal",
    "find_house",
    "fit_house",
    "free_run",
    "recalibrate",
]
