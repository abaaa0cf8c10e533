"""Runs a command, and measures its time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / os.environ.get("STOWAGE", "build/stowage")


@dataclass
class Run:
    cpu_s: float
    wall_s: float
    memory_mb: float
    output: bytes


def measure(*command: object) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        if process.returncode != 0:
            sys.exit(f"failed: {' '.join(map(str, command))}")
        output.seek(0)
        cpu_s = usage.ru_utime + usage.ru_stime
        return Run(cpu_s, wall_s, usage.ru_maxrss * 1024 / 1e6, output.read())


def stowage(*arguments: object, threads: int = 1, rounds: int = 3) -> Run:
    """The fastest of several runs, with its JSON."""
    command = [PROGRAM, *arguments, "--threads", threads, "--format", "json", "--quiet"]
    return min((measure(*command) for _ in range(rounds)), key=lambda run: run.wall_s)
