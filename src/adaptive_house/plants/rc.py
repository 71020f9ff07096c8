"""The house's own equations as the building under control."""

from collections.abc import Mapping

import numpy as np

from adaptive_house.description import House
from adaptive_house.physics import Conditions, Model
from adaptive_house.physics.compiled import Compiled


class RcPlant:
    def __init__(self, house: House, conditions: Conditions) -> None:
        self._model = model = Model(house)
        self._step = Compiled(model.step)
        self._step_s = conditions.step_s
        self._inputs = iter(model.input_rows(conditions))
        self._state = model.start_state()

    def states(self) -> dict[str, float]:
        return dict(zip(self._model.states, self._state.tolist(), strict=True))

    def step(self, commands: Mapping[str, float]) -> dict[str, float]:
        model, w = self._model, next(self._inputs)
        c = np.array([commands.get(name, each.start) for name, each in model.commands.items()])
        self._state, y = self._step(self._state, c, w, 0.0, self._step_s)
        return dict(zip([*model.inputs, *model.outputs], np.append(w, y).tolist(), strict=True))

    def close(self) -> None:
        """It holds nothing to release."""
