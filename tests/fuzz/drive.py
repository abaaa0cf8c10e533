"""Runs the fuzzer's targets, each from its seeds, and fails if any of them finds a fault.

With --seconds a target runs that long and keeps its corpus for the next time. Without it, each has
a fixed number of runs from a fixed random seed, on a new corpus.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fuzz import seeds

USUAL_RUNS = 2000
# Targets whose runs are far slower than the usual.
RUNS = {"import": 50, "report": 500, "export": 500, "spec": 500, "catalog": 500, "trace": 500}
RUNS |= {"split": 500, "merge": 500, "so-far": 200}
LIMITS = ["-timeout=30", "-rss_limit_mb=2048", "-max_len=65536"]


def write_files(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def fuzz(target, build, seconds, fixtures):
    """Returns whether the target found nothing."""
    log = build / "findings" / f"{target}.log"
    with tempfile.TemporaryDirectory() as scratch, log.open("w") as output:
        folder = Path(scratch)
        write_files(folder / "work", fixtures.companions)
        write_files(folder / "seeds", {str(n): s for n, s in enumerate(fixtures.seeds[target])})
        corpus = (build / "corpus" / target) if seconds else folder / "corpus"
        corpus.mkdir(parents=True, exist_ok=True)
        runs = len(fixtures.seeds[target]) + RUNS.get(target, USUAL_RUNS)
        effort = [f"-max_total_time={seconds}"] if seconds else [f"-runs={runs}", "-seed=1"]
        prefix = f"-artifact_prefix={log.parent}/{target}-"
        command = [build / "fuzzer", *LIMITS, *effort, prefix, corpus, folder / "seeds"]
        variables = {"FUZZ_TARGET": target, "XDG_CACHE_HOME": scratch, "TMPDIR": scratch}
        # The stack of every allocation is recorded, and deep ones take most of a run's time.
        variables["ASAN_OPTIONS"] = "malloc_context_size=6:quarantine_size_mb=32"
        variables["UBSAN_OPTIONS"] = "print_stacktrace=1"
        status = subprocess.call(
            command,
            cwd=folder / "work",
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            stderr=output,
        )
    text = log.read_text(errors="replace")
    if status == 0:
        edges = re.findall(r"cov: (\d+)", text)[-1]
        print(f"{target}: {re.findall('Done (.*)', text)[-1]}, {edges} edges", flush=True)
    else:
        start = max(text.rfind("\n#"), 0)
        print(f"{target}: FAILED; see {log}{text[start:][:4000]}", flush=True)
    return status == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--seconds", type=int)
    parser.add_argument("targets", nargs="*")
    arguments = parser.parse_intermixed_args()
    build = arguments.build.resolve()
    known = subprocess.check_output([build / "fuzzer"], text=True).split()
    targets = arguments.targets or known
    if unknown := set(targets) - set(known):
        sys.exit(f"no such target: {', '.join(unknown)}; there are {', '.join(known)}")
    shutil.rmtree(build / "findings", ignore_errors=True)
    (build / "findings").mkdir()
    fixtures = seeds.gather()
    with ThreadPoolExecutor(int(os.environ.get("JOBS", os.cpu_count()))) as pool:
        results = list(pool.map(lambda t: fuzz(t, build, arguments.seconds, fixtures), targets))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
