"""The python back end: pythonfmu's ready-made binaries around a slave written in Python.

pythonfmu's builder is not used: it imports the slave into this process, and writes a description
with no units and no dependencies.
"""

import json
from dataclasses import asdict
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

from adaptive_house.fmi.equations import LONGEST_STEP_S, PIECE_S, Equations
from adaptive_house.fmi.interface import Files, Identity, Interface
from adaptive_house.fmi.python_code import python_code

# pythonfmu runs this module at each instantiation, and takes its most derived slave.
_ENTRY = """\
from {module} import {slave}, retain

retain(globals())


class Entry({slave}):
    {body}
"""


def python_files(equations: Equations, identity: Identity) -> Files:
    module = _module_name(identity)
    slave = (files(__package__) / "slave.py").read_bytes()
    code = f"from {module}_slave import ieee\n{python_code(equations.step)}"
    entry = f"from {module}_equations import equations\n" + _ENTRY.format(
        module=f"{module}_slave", slave="ModelSlave", body="equations = staticmethod(equations)"
    )
    return _hosted(equations.interface, identity, entry) | {
        f"resources/{module}_slave.py": slave,
        f"resources/{module}_equations.py": code.encode(),
    }


def _module_name(identity: Identity) -> str:
    """Modules are shared by a whole process, so two different FMUs must not name theirs alike."""
    return f"adaptive_house_{identity.guid.strip('{}').replace('-', '')}"


def _hosted(interface: Interface, identity: Identity, entry: str) -> Files:
    """The entry module, the slave's settings, and pythonfmu itself."""
    settings = {
        "guid": identity.guid,
        "piece_s": PIECE_S,
        "longest_step_s": LONGEST_STEP_S,
        "variables": [asdict(each) | {"start": float(each.start)} for each in interface.variables],
    }
    module = _module_name(identity)
    archived = {
        "resources/slavemodule.txt": module.encode(),
        f"resources/{module}.py": entry.encode(),
        "resources/slave.json": json.dumps(settings).encode(),
    }
    # Not `import pythonfmu`, which may find the copy inside an FMU that this process has run.
    installed = distribution("pythonfmu")
    package = Path(str(installed.locate_file("pythonfmu")))
    for path in package.glob("*.py"):
        archived[f"resources/pythonfmu/{path.name}"] = path.read_bytes()
    for path in package.glob("resources/binaries/*/*"):
        name = f"binaries/{path.parent.name}/{identity.identifier}{path.suffix}"
        archived[name] = path.read_bytes()
    for file in installed.files or ():
        if file.name.startswith("LICENSE"):
            archived["documentation/licenses/pythonfmu.txt"] = file.read_binary()
    return archived
