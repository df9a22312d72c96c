"""The child process that evaluates the formulas. This file runs in LibreOffice's Python, which may be as old as 3.8."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

# So that a sheet of ten thousand formulas does not try ten thousand times to start a broken Python.
PAUSE_SECONDS = 5.0
SLOW_SECONDS = 0.005
# Not by the path of our Python, which may be what has gone.
DOCTOR = "`python scripts/run.py doctor` in your clone, or else `xlbondopt doctor`"


class Unavailable(Exception):
    """xlbondopt's Python does not answer."""


class Child:
    """Started on first use, and again when it has died. A line of JSON goes in, and a line comes out."""

    def __init__(self, settings: Path) -> None:
        self._settings = settings
        self._process: subprocess.Popen[bytes] | None = None
        self._log: IO[bytes] | None = None
        self._next_try = 0.0
        self.fault = ""
        self.slow_answers: dict[bytes, Any] | None = None  # kept, by request, once this is a dictionary

    def ask(self, request: dict[str, Any]) -> Any:
        """The answer to a request. Formulas keep no state, so one that met a dead child is simply sent again."""
        if time.monotonic() < self._next_try:
            raise Unavailable(self.fault)
        line = json.dumps(request).encode() + b"\n"
        if self.slow_answers is None:
            return self._ask(line)
        if line in self.slow_answers:
            return self.slow_answers[line]
        start = time.monotonic()
        answer = self._ask(line)
        if time.monotonic() - start >= SLOW_SECONDS:
            self.slow_answers[line] = answer
        return answer

    def _ask(self, line: bytes) -> Any:
        for _ in range(2):
            try:
                return self._exchange(line)
            except (OSError, ValueError, KeyError) as error:
                reason = self.stop() or str(error)
        self.fault = f"xlbondopt's Python does not answer ({reason}); run {DOCTOR}."
        self._next_try = time.monotonic() + PAUSE_SECONDS
        raise Unavailable(self.fault)

    def stop(self) -> str:
        """End the child, and give the last line of its error output."""
        process, log, self._process, self._log = self._process, self._log, None, None
        if process:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()
        if not log:
            return ""
        with log:
            log.seek(0)
            return log.read().decode(errors="replace").strip().rpartition("\n")[2]

    def _exchange(self, line: bytes) -> Any:
        process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        process.stdin.write(line)
        process.stdin.flush()
        for reply in process.stdout:
            if reply.startswith(b'{"answer":'):  # a start-up hook of the user's may have printed something first
                return json.loads(reply)["answer"]
        raise OSError("it stopped")

    def _start(self) -> subprocess.Popen[bytes]:
        command = json.loads(self._settings.read_bytes())["command"]
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by stop)
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            # LibreOffice points these at its own Python.
            env={name: value for name, value in os.environ.items() if name not in ("PYTHONHOME", "PYTHONPATH")},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
