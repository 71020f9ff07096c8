"""What the people who live there see."""

from adaptive_house.live.dashboard.server import Dashboard
from adaptive_house.live.dashboard.settings import DashboardSettings
from adaptive_house.live.dashboard.wording import sentences

__all__ = ["Dashboard", "DashboardSettings", "sentences"]
