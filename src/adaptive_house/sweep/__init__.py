"""Many independent cases, on local cores or on a Dask cluster."""

from adaptive_house.sweep.pool import Failure, run_cases

__all__ = ["Failure", "run_cases"]
