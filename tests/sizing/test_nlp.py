import casadi as ca
import numpy as np
import pytest

from adaptive_house.sizing.nlp import Block, Program


def test_derivatives_added_up_from_blocks_are_those_of_the_whole_problem():
    z, data = ca.SX.sym("z", 3), ca.SX.sym("data")
    cost, rows = data * z[0] * z[1] ** 2, ca.vertcat(ca.sin(z[0] * z[2]), z[1] * z[2])
    z_index = np.array([[3, 1, 0], [3, 0, 2], [3, 2, 2]])  # the last names one variable twice
    row_index, values = np.array([[0, 3], [1, 3], [2, 3]]), np.array([[1.0], [2.0], [3.0]])
    program = Program()
    program.variables(4), program.rows(4)
    program.blocks.append(Block(z, data, cost, rows, z_index, row_index, values))

    x, block = ca.SX.sym("x", 4), ca.Function("block", [z, data], [cost, rows])
    parts = [block(x[line.tolist()], value) for line, value in zip(z_index, values, strict=True)]
    f = sum(part[0] for part in parts)
    g = ca.vertcat(*(part[1][0] for part in parts), sum(part[1][1] for part in parts))
    at, prices = np.array([0.3, -0.7, 1.1, 0.9]), np.array([1.0, -2.0, 0.5, 3.0])
    hessian = ca.triu(ca.hessian(0.5 * f + ca.dot(prices, g), x)[0])
    expected = ca.Function("whole", [x], [ca.gradient(f, x), ca.jacobian(g, x), hessian])(at)

    _, ours = program._functions
    found = (
        ours["grad_f"](at, values)[1],
        ours["jac_g"](at, values)[1],
        ours["hess_lag"](at, values, 0.5, prices),
    )
    for one, other in zip(found, expected, strict=True):
        assert one.full() == pytest.approx(other.full())
