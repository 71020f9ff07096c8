"""Forecasts over HTTP, from files and over MQTT."""

from adaptive_house.live.feeds.channel import FeedHealth
from adaptive_house.live.feeds.hub import Feeds
from adaptive_house.live.feeds.payload import to_payload
from adaptive_house.live.feeds.settings import Feed, Forecasts

__all__ = ["Feed", "FeedHealth", "Feeds", "Forecasts", "to_payload"]
