"""The sketch study as a whole process: one design, then a front of 11 points.

python -m benchmarks.sizing_sketch [design] [front]
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STUDY = Path(__file__).parents[1] / "examples" / "sketch-study.toml"
# One process for the front, so that its CPU time is all counted.
CASES = {"design": ["--discomfort", "7"], "front": ["--pareto", "11", "--jobs", "1"]}


def cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(*names: str) -> None:
    for name in names or CASES:
        cpu, wall = cpu_s(), time.perf_counter()
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "adaptive_house", "size", STUDY, *CASES[name]]
            done = subprocess.run(
                [*command, "--out", out, "--json"], check=True, stdout=subprocess.PIPE
            )
        print(f"{name}: {cpu_s() - cpu:.1f} s of CPU, {time.perf_counter() - wall:.1f} s in all")
        result = json.loads(done.stdout)
        for point in result["front"] or [result]:
            print(f"  {point['lifecycle_cost']:.0f} at {point['discomfort_kh']:.2f} K·h")


if __name__ == "__main__":
    main(*sys.argv[1:])
