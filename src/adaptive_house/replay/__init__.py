"""The controller in closed loop on recorded weather, prices and load."""

from adaptive_house.replay.loop import CONTROLLERS, replay
from adaptive_house.replay.run import Run
from adaptive_house.replay.scenario import Scenario, make_scenario

__all__ = ["CONTROLLERS", "Run", "Scenario", "make_scenario", "replay"]
