"""The house file: its schema, its defaults and its error messages."""

from adaptive_house.description.house import House, load_house, save_house

__all__ = ["House", "load_house", "save_house"]
