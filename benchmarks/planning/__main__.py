"""`python -m benchmarks.planning MODULE`: that module's `measure`, with JSON in and out."""

import json
import sys
from contextlib import redirect_stdout
from importlib import import_module

with redirect_stdout(sys.stderr):
    result = import_module(f"{__package__}.{sys.argv[1]}").measure(**json.load(sys.stdin))
print(json.dumps(result))
