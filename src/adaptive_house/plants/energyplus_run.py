"""One run of EnergyPlus, in a process of its own that never outlives it."""

import json
import queue
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from adaptive_house.errors import InputError

SCRIPT = Path(__file__).with_name("energyplus_process.py")


class EnergyPlusRun:
    """`files` are written to a scratch folder; `name` stands for the model in messages."""

    def __init__(self, files: Mapping[str, str], name: object, timeout_s: float) -> None:
        self._name, self._timeout_s = name, timeout_s
        self._folder = folder = Path(tempfile.mkdtemp(prefix="adaptive-house-"))
        self._remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for file, text in files.items():
            (folder / file).write_text(text, encoding="utf-8")
        with (folder / "console.txt").open("wb") as console:
            self.process = subprocess.Popen(
                [sys.executable, "-P", SCRIPT, folder],
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=console,
            )
        self._end = weakref.finalize(self, _end, self.process)
        # A thread, as waiting on a pipe with a time limit is not portable.
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(
            target=_relay, args=(self.process.stdout, self._answers), daemon=True
        ).start()

    def say(self, message: Mapping[str, Any]) -> None:
        assert self.process.stdin
        with suppress(OSError):  # `hear` says why it has ended
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def hear(self) -> dict[str, Any]:
        try:
            line = self._answers.get(timeout=self._timeout_s)
        except queue.Empty:
            self.close()
            raise InputError(
                f"{self._name}: EnergyPlus did not answer within {self._timeout_s:g} s; if the "
                "model needs longer, raise `timeout_s` in its map"
            ) from None
        if line.endswith(b"\n"):
            return json.loads(line)
        self._end()
        complaints = self._complaints()
        self.close()
        raise InputError(f"{self._name}: EnergyPlus stopped; correct the model:\n{complaints}")

    def _complaints(self) -> str:
        """Its first severe errors, or failing those, its last words."""
        errors, console = (
            path.read_text(errors="replace") if path.exists() else ""
            for path in (self._folder / "eplusout.err", self._folder / "console.txt")
        )
        severe = re.findall(r"\*\* +(?:Severe|Fatal) +\*\*.*(?:\n *\*\* +~~~ +\*\*.*){0,2}", errors)
        lines = [" ".join(re.sub(r"\*\*.*?\*\*", "", each).split()) for each in severe[:5]]
        lines = lines or [*console.splitlines()[-3:], f"exit status {self.process.returncode}"]
        return "\n".join(f"  {line:.500}" for line in lines)

    def close(self) -> None:
        self._end()
        self._remove()


def _relay(pipe: IO[bytes], lines: "queue.SimpleQueue[bytes]") -> None:
    with pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    with suppress(OSError):
        assert process.stdin
        process.stdin.close()
