"""The economic planner: pose the problem, solve it, have it checked, and lay out the plan."""

import numpy as np

from adaptive_house.control.choices import settle
from adaptive_house.control.decision import Plan
from adaptive_house.control.guard import Guard, Rollout
from adaptive_house.control.horizon import Horizon
from adaptive_house.control.ipopt import Ipopt
from adaptive_house.control.posed import Posed
from adaptive_house.control.posing import Poser
from adaptive_house.control.problem import PlanningError, Solver
from adaptive_house.control.situation import Situation
from adaptive_house.control.sqp import Sqp
from adaptive_house.control.stage import Stage
from adaptive_house.physics import Model
from adaptive_house.physics.compiled import Compiled, column, function


class Planner:
    """Built once for a house; each plan starts from the previous one."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.stage = Stage(model)
        self.horizon = Horizon(model.house.control)
        count = self.horizon.intervals
        rollout = Rollout(model, count)
        self._poser = Poser(self.stage, self.horizon, rollout)
        self._guard = Guard(self.stage, rollout, count)
        self.solvers: list[Solver] = [Ipopt(self.stage, count)]
        if model.house.control.solver == "sqp":
            self.solvers.insert(0, Sqp(self.stage, count))
        commands = model.exact(column([command.from_plan for command in model.commands.values()]))
        self._commands = Compiled(
            function("commands", [model.x, model.a, model.w], [commands]), count
        )

    def plan(self, situation: Situation, previous: Plan | None) -> tuple[Plan, list[str]]:
        """The first plan to pass the guard, and why any solver before it failed."""
        failures: list[str] = []
        for solver in self.solvers:
            try:
                return self._plan_with(solver, situation, previous), failures
            except (RuntimeError, ValueError) as error:  # CasADi and PIQP raise these too
                failures.append(str(error).strip().splitlines()[-1])
        raise PlanningError("; then ".join(failures))

    def _plan_with(self, solver: Solver, situation: Situation, previous: Plan | None) -> Plan:
        posed, solution = settle(
            solver, self._poser.pose(situation, previous), situation.restraints
        )
        try:
            checked = self._guard.check(posed, solution.z)
        except PlanningError:
            if not np.isfinite(solution.z).all():
                raise
            # The lamps' heat comes from the guess; if that was far off, start from the answer.
            posed = self._poser.pose(situation, posed.actions(solution.z))
            posed, solution = settle(solver, posed, situation.restraints)
            checked = self._guard.check(posed, solution.z)
        return self._lay_out(situation, posed, *checked)

    def _lay_out(
        self,
        situation: Situation,
        posed: Posed,
        actions: np.ndarray,
        states: np.ndarray,
        outputs: np.ndarray,
    ) -> Plan:
        model = self._model
        starts = np.vstack([posed.state, states[:-1]])
        (commands,) = self._commands(starts, actions, posed.inputs)
        names = [*model.states, *model.inputs, *model.outputs, *model.commands]
        signals = dict(
            zip(names, np.hstack([starts, posed.inputs, outputs, commands]).T, strict=True)
        )
        first_steps = (posed.edges_s[:-1] - situation.time_s) // self.horizon.step_s
        signals["price_estimated"] = situation.ahead("price_estimated")[first_steps]
        return Plan(posed.edges_s, signals)
