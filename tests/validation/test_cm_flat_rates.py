"""Cm in La Réunion beside the flat rates of the arrêté of 17 April 2009, annex III.

The rates come from another method, so they give the order of magnitude only: a factor of three.
"""

import csv

import numpy as np
import pytest

from adaptive_house.description.shading import Opening
from adaptive_house.inputs import read_weather
from adaptive_house.regulations.cm import shade_all
from adaptive_house.regulations.cm_climate import TERRITORIES
from tests.support import ROOT

DEPTHS_M = (0.25, 0.5, 0.75, 1)
LONG = {"left_extension_m": 10, "right_extension_m": 10}


@pytest.mark.parametrize("facing", ["North", "East", "South", "West"])
def test_the_documented_table_is_what_the_method_gives_beside_the_rates(data, facing):
    with (data / "cm_2009_table8.csv").open() as file:
        row = next(r for r in csv.reader(file) if r[0] == "La Reunion" and facing[0] in r[1])
    rates = np.array(row[-4:], dtype=float)
    wall = {"azimuth_deg": 90 * "NESW".index(facing[0]), "width_m": 2, "height_m": 1}
    openings = {depth: Opening(**wall, overhang={"depth_m": depth, **LONG}) for depth in DEPTHS_M}
    weather = read_weather(data / "weather" / "REU_Gillot_TMY.epw")
    cms = [result.cm for result in shade_all(openings, TERRITORIES["reunion"], weather).values()]
    assert (np.diff(cms) < 0).all()
    assert np.abs(np.log(cms / rates)).max() < np.log(3)
    cells = " | ".join(f"{cm:.2f} ({rate:.2f})" for cm, rate in zip(cms, rates, strict=True))
    assert f"| {facing} | {cells} |" in (ROOT / "docs" / "conventional-methods.md").read_text(
        "utf-8"
    )
