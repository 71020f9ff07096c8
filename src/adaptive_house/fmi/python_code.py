"""A CasADi function written out as plain Python, so that its FMU needs no package in the host."""

import casadi as ca

_OPERATIONS = {
    ca.OP_ASSIGN: "{0}",
    ca.OP_ADD: "{0} + {1}",
    ca.OP_SUB: "{0} - {1}",
    ca.OP_MUL: "{0} * {1}",
    ca.OP_DIV: "{0} / {1} if {1} else {0} * inf",
    ca.OP_INV: "1 / {0} if {0} else inf",
    ca.OP_NEG: "-{0}",
    ca.OP_SQ: "{0} * {0}",
    ca.OP_TWICE: "2 * {0}",
    ca.OP_FABS: "abs({0})",
    ca.OP_SIGN: "float(({0} > 0) - ({0} < 0))",
    ca.OP_FMIN: "{0} if {0} < {1} or {1} != {1} else {1}",
    ca.OP_FMAX: "{0} if {0} > {1} or {1} != {1} else {1}",
    ca.OP_LT: "float({0} < {1})",
    ca.OP_LE: "float({0} <= {1})",
    ca.OP_EQ: "float({0} == {1})",
    ca.OP_NE: "float({0} != {1})",
    ca.OP_NOT: "float(not {0})",
    ca.OP_AND: "float(bool({0} and {1}))",
    ca.OP_OR: "float(bool({0} or {1}))",
    ca.OP_IF_ELSE_ZERO: "{1} if {0} else 0.0",
    ca.OP_FLOOR: "{0} // 1",
    ca.OP_CEIL: "-(-{0} // 1)",
    ca.OP_LOG: "ieee(math.log, {0}) if {0} else -inf",
    ca.OP_CONSTPOW: "ieee(math.pow, {0}, {1})",
    **{
        getattr(ca, f"OP_{name.upper()}"): f"ieee(math.{name}, {{0}}, {{1}})"
        for name in ("pow", "atan2", "fmod", "hypot", "copysign")
    },
    **{
        getattr(ca, f"OP_{name.upper()}"): f"ieee(math.{name}, {{0}})"
        for name in (
            *("sqrt", "exp", "expm1", "log1p", "erf"),
            *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
        )
    },
}


def python_code(function: ca.Function) -> str:
    """A module that defines the function over lists, and calls `slave.ieee`.

    Its arguments and results are dense columns, but for the last argument: a number.
    """
    arguments = [f"given{index}" for index in range(function.n_in())]
    results = [f"result{index}" for index in range(function.n_out())]
    body = [f"{arguments[-1]} = [{arguments[-1]}]"]
    body += [f"{name} = [0.0] * {function.nnz_out(index)}" for index, name in enumerate(results)]
    for k in range(function.n_instructions()):
        operation = function.instruction_id(k)
        reads, writes = function.instruction_input(k), function.instruction_output(k)
        if operation == ca.OP_OUTPUT:
            body.append(f"{results[writes[0]]}[{writes[1]}] = v{reads[0]}")
            continue
        if operation == ca.OP_INPUT:
            value = f"{arguments[reads[0]]}[{reads[1]}]"
        elif operation == ca.OP_CONST:
            value = repr(function.instruction_constant(k))
        else:
            value = _OPERATIONS[operation].format(*(f"v{index}" for index in reads))
        body.append(f"v{writes[0]} = {value}")
    body.append(f"return {', '.join(results)}")
    head = f"import math\nfrom math import inf, nan\n\n\ndef {function.name()}"
    return f"{head}({', '.join(arguments)}):\n" + "".join(f"    {line}\n" for line in body)
