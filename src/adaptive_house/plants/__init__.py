"""Things to control offline."""

from adaptive_house.plants.base import Plant, PlantFactory
from adaptive_house.plants.choice import open_plant
from adaptive_house.plants.rc import RcPlant

__all__ = ["Plant", "PlantFactory", "RcPlant", "open_plant"]
