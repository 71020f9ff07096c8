"""Fitting a house to measurements, once or as it is controlled."""

from adaptive_house.calibration.adaptation import Adapter, Proposal, recalibrate
from adaptive_house.calibration.given import fit_house, free_run
from adaptive_house.calibration.history import History
from adaptive_house.calibration.result import Calibration

__all__ = ["Adapter", "Calibration", "History", "Proposal", "fit_house", "free_run", "recalibrate"]
