"""The measurements behind benchmarks/planner.py, each of which runs in a process of its own."""
