"""Room.mo as an FMU, with pymoca standing in for a Modelica tool's own export."""

from pathlib import Path

import casadi as ca
from pymoca.backends.casadi.api import transfer_model

from adaptive_house.fmi.equations import Equations
from adaptive_house.fmi.export import choose_backend, write_equations
from adaptive_house.fmi.interface import Interface, Variable

RUNGE_KUTTA_STEPS = 20  # in a step of up to an hour; the radiator answers in ten minutes


def solved(residuals: ca.SX, unknowns: ca.SX) -> ca.SX:
    """The unknowns of equations that can be put in an order where each gives one, linearly."""
    values, left = unknowns, ca.vertsplit(residuals)
    while left:
        for residual in left:
            held = [each for each in ca.vertsplit(unknowns) if ca.depends_on(residual, each)]
            if len(held) == 1 and ca.is_linear(residual, held[0]):
                break
        else:
            raise SystemExit("Room.mo has an algebraic loop, which needs a full Modelica tool")
        value = -ca.substitute(residual, held[0], 0) / ca.jacobian(residual, held[0])
        values = ca.substitute(values, held[0], value)
        left = [ca.substitute(each, held[0], value) for each in left if each is not residual]
    return values


def export_room(folder: Path, path: Path) -> None:
    room = transfer_model(str(folder), "Room", {"replace_parameter_values": True})
    x, rates = ca.SX.sym("x", len(room.states)), ca.SX.sym("rates", len(room.states))
    u, algebraic = ca.SX.sym("u", len(room.inputs)), ca.SX.sym("z", len(room.alg_states))
    residuals = room.dae_residual_function(0, x, rates, algebraic, u, [], [])
    known = solved(residuals, ca.vertcat(rates, algebraic))
    names = [each.symbol.name() for each in room.alg_states]
    outputs = [known[rates.numel() + names.index(name)] for name in room.outputs]
    rate = ca.Function("rate", [x, u], [known[: rates.numel()]])
    output = ca.Function("output", [x, u], [ca.vertcat(*outputs)])

    step_s = ca.SX.sym("step_s")
    after = ca.simpleRK(rate, RUNGE_KUTTA_STEPS).expand()(x, u, step_s)
    step = ca.Function("equations", [x, u, ca.SX(0, 1), step_s], [after, output(after, u)])
    starts = [float(each.start) for each in room.states]
    variables = (
        *(
            Variable(each.symbol.name().replace(".T", "_c"), "state", "Of Room.mo", start)
            for each, start in zip(room.states, starts, strict=True)
        ),
        *(Variable(each.symbol.name(), "input", "Of Room.mo", 0.0) for each in room.inputs),
        *(
            Variable(name, "output", "Of Room.mo", float(start))
            for name, start in zip(room.outputs, output(starts, 0).elements(), strict=True)
        ),
    )
    interface = Interface("Room", "Room.mo, compiled by pymoca", variables, step_s=60.0)
    write_equations(Equations(interface, step), path, 2, choose_backend("house", 2, None, ()))
