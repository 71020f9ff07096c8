"""Forecasts over HTTP, from files and over MQTT."""

from adaptive_house.live.feeds.settings import Feed, Forecasts

__all__ = ["Feed", "Forecasts"]
