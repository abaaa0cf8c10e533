"""What the benchmarks of traces share: the work and the peer.

The work is 10 million reads, by Zipf 0.8 over a million objects of 1 KiB to 1 MiB, across 30 days.
The peer is libCacheSim, simulating LRU at 16 GiB. Run as a program, this file is the peer.
"""

import os
import sys
import time
from pathlib import Path

from timing import PROGRAM, ROOT, measure

FOLDER = Path(os.environ.get("STOWAGE_BENCH_DIR", ROOT / "build" / "bench"))
REQUESTS = 10_000_000
OBJECTS = 1_000_000
CACHE_BYTES = 16 << 30


def work_file(suffix: str = "oracleGeneral", requests: int = REQUESTS) -> Path:
    """The work as "oracleGeneral" or "csv". It is made once, and kept."""
    path = FOLDER / f"zipf-{requests}.{suffix}"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        settings = ["--requests", requests, "--objects", OBJECTS, "--zipf", 0.8]
        settings += ["--min-size", "1KiB", "--max-size", "1MiB", "--duration", "30d"]
        measure(PROGRAM, "trace", "generate", *settings, "--out-file", path, "--quiet")
    return path


def peer(path: Path, rounds: int = 3) -> tuple[float, float]:
    """The peer's CPU seconds, without Python's start or its imports, and its miss ratio. Like our
    own, they are from the fastest of several runs."""
    outputs = [measure(sys.executable, __file__, path).output.split() for _ in range(rounds)]
    return min((float(words[-2]), float(words[-1])) for words in outputs)


def simulate(path: str) -> None:
    import libcachesim

    start = time.process_time()
    if path.endswith(".csv"):
        layout = libcachesim.ReaderInitParam(has_header=True, has_header_set=True, delimiter=",")
        layout.time_field, layout.obj_id_field, layout.obj_size_field = 1, 3, 4
        layout.obj_id_is_num = layout.obj_id_is_num_set = True
        reader = libcachesim.TraceReader(path, libcachesim.TraceType.CSV_TRACE, layout)
    else:
        reader = libcachesim.TraceReader(path, libcachesim.TraceType.ORACLE_GENERAL_TRACE)
    miss_ratio, _ = libcachesim.LRU(CACHE_BYTES).process_trace(reader)
    print(time.process_time() - start, miss_ratio)


if __name__ == "__main__":
    simulate(sys.argv[1])
