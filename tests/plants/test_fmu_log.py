import gc

import pytest

from adaptive_house.fmi import export_fmu
from adaptive_house.plants import open_plant
from tests.fmi.importer import running
from tests.houses import WINTER, family, scenario


def test_another_fmu_can_still_log_once_a_plant_is_closed(tmp_path, capfd):
    house = family()
    path = export_fmu(house, tmp_path / "house.fmu").path
    open_plant(str(path))(house, scenario(house, WINTER, 1, 0).conditions()).close()
    gc.collect()
    with running(path) as other, pytest.raises(Exception, match="status"):
        other.set({"living_heat_w": float("nan")})
    assert "living_heat_w is nan" in capfd.readouterr().out
