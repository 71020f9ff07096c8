"""What the people who live there see."""

from adaptive_house.live.dashboard.settings import DashboardSettings

__all__ = ["DashboardSettings"]
