"""Ready mappings for common devices, and those that other packages add."""

from importlib.metadata import entry_points

from adaptive_house.errors import InputError, suggest
from adaptive_house.live.presets import shelly, statestream, tasmota, victron, zigbee2mqtt
from adaptive_house.live.presets.base import Preset

__all__ = ["Preset", "find"]

ENTRY_POINTS = "adaptive_house.presets"
_BUILT_IN: dict[str, Preset] = {
    "zigbee2mqtt": zigbee2mqtt,
    "statestream": statestream,
    "tasmota": tasmota,
    "shelly": shelly,
    "victron": victron,
}


def find(name: str) -> Preset:
    if name in _BUILT_IN:
        return _BUILT_IN[name]
    added = entry_points(group=ENTRY_POINTS)
    if name not in added.names:
        raise InputError(f"no preset {name!r}; {suggest(name, [*_BUILT_IN, *sorted(added.names)])}")
    try:
        return added[name].load()
    except Exception as error:
        raise InputError(
            f"the preset {name!r} cannot be loaded ({error!r:.200}); reinstall its package"
        ) from error
