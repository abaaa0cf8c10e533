"""Times `trace curve` against libCacheSim, on two threads, and on ten times the requests.

usage: bench_traces.py [binary|csv|threads|scale|memory]...

Fails if the two programs disagree, or if a target is missed.
"""

import gzip
import json
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone
from itertools import islice
from pathlib import Path

from timing import Run, stowage
from trace_work import CACHE_BYTES, FOLDER, REQUESTS, peer, work_file

THREAD_ROUNDS = 9
S3_FILES = 400
S3_LINES_A_FILE = 2500


def curve(path: object, *options: object, threads: int = 1, rounds: int = 3) -> Run:
    return stowage("trace", "curve", path, *options, threads=threads, rounds=rounds)


def miss_ratio(run: Run, key: str = "miss_ratio") -> float:
    points = json.loads(run.output)["points"]
    return float(next(point[key] for point in points if point["size_bytes"] == CACHE_BYTES))


def against_peer(suffix: str, most_share: float) -> bool:
    path = work_file(suffix)
    peer_s, peer_ratio = peer(path)
    ours = curve(path)
    if abs(miss_ratio(ours) - peer_ratio) * REQUESTS > 0.5:
        sys.exit(f"at 16 GiB stowage misses {miss_ratio(ours)}, and libCacheSim {peer_ratio}")
    print(f"trace curve from {suffix}: libCacheSim {peer_s:.2f} s, stowage {ours.cpu_s:.2f} s")
    print(f"  time: {ours.cpu_s / peer_s:.3f} x the peer's (target: at most {most_share})")
    return ours.cpu_s <= most_share * peer_s


def s3_line(number: int, row: str) -> str:
    time, _, key, size = row.strip().split(",")
    moment = datetime.fromtimestamp(float(time), timezone.utc).strftime("%d/%b/%Y:%H:%M:%S")
    request_id = number * 0x9E3779B97F4A7C15 % 2**64
    return (
        f"{'5f' * 32} assets [{moment} +0000] 192.0.2.{number % 251} "
        f"arn:aws:iam::123456789012:user/app {request_id:016X} REST.GET.OBJECT data/{key}.bin "
        f'"GET /assets/data/{key}.bin HTTP/1.1" 200 - {size} {size} {number % 90} 9 "-" '
        f'"aws-sdk-go/1.50.0" - {request_id**3 % 2**192:048x}= SigV4 TLS_AES_128_GCM_SHA256 '
        "AuthHeader assets.s3.example TLSv1.3 - - us-west-2\n"
    )


def s3_folder() -> Path:
    """The first million reads of the work, in files whose names do not give their order."""
    folder = FOLDER / "s3"
    if not folder.exists():
        unfinished = FOLDER / "s3.unfinished"
        with work_file("csv").open(encoding="utf-8") as file:
            unfinished.mkdir(exist_ok=True)
            rows = enumerate(islice(file, 1, None))
            for number in range(S3_FILES):
                text = "".join(s3_line(*row) for row in islice(rows, S3_LINES_A_FILE))
                path = unfinished / f"{number ^ 3:04}.gz"
                path.write_bytes(gzip.compress(text.encode(), compresslevel=6))
        unfinished.rename(folder)
    return folder


def two_at_once_s() -> float:
    """Two separate runs side by side. Two vCPUs may be one core, and this shows what they give."""
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(lambda _: curve(s3_folder(), rounds=THREAD_ROUNDS), range(2))
    return max(run.wall_s for run in runs)


def on_two_threads() -> bool:
    one, two = (curve(s3_folder(), threads=threads, rounds=THREAD_ROUNDS) for threads in (1, 2))
    if one.output != two.output:
        sys.exit("two threads gave other bytes than one")
    print(
        f"a million lines of gzipped S3 logs: {one.wall_s:.2f} s, on two threads {two.wall_s:.2f} s"
    )
    print(f"  speed: {one.wall_s / two.wall_s:.2f} x one thread's (target: at least 1.6)")
    print(f"  two separate runs at once get {2 * one.wall_s / two_at_once_s():.2f} x")
    return one.wall_s >= 1.6 * two.wall_s


def at_ten_times() -> bool:
    usual = curve(work_file())
    long = curve(work_file(requests=10 * REQUESTS), rounds=2)
    time, memory = long.cpu_s / usual.cpu_s, long.memory_mb / usual.memory_mb
    print(f"ten times the requests: {long.cpu_s:.2f} s and {long.memory_mb:.0f} MB")
    print(f"  time: {time:.1f} x (target: at most 12); memory: {memory:.2f} x (target: about 1)")
    return time <= 12 and memory <= 1.2


def within_memory() -> bool:
    runs = [
        curve(f"example:zipf,requests={REQUESTS},objects={objects},zipf=0,daily-swing=0", rounds=1)
        for objects in (10**6, 10**7)
    ]
    few, many = (json.loads(run.output)["objects"] for run in runs)
    each = (runs[1].memory_mb - runs[0].memory_mb) * 1e6 / (many - few)
    print(f"memory: {each:.0f} bytes an object")
    exact = curve(work_file(), rounds=1)
    limited = curve(work_file(), "--memory-limit", "48MB", rounds=1)
    error = abs(miss_ratio(limited) - miss_ratio(exact))
    margin = miss_ratio(limited, "miss_ratio_error")
    print(f"  {exact.memory_mb:.0f} MB exact, {limited.memory_mb:.0f} MB under a limit of 48 MB")
    print(f"  which errs by {error:.4f} at 16 GiB, and states {margin:.4f}")
    return limited.memory_mb <= 48 and error <= margin


COMPARISONS: dict[str, Callable[[], bool]] = {
    "binary": lambda: against_peer("oracleGeneral", 0.5),
    "csv": lambda: against_peer("csv", 0.1),
    "threads": on_two_threads,
    "scale": at_ten_times,
    "memory": within_memory,
}

if __name__ == "__main__":
    missed = [name for name in sys.argv[1:] or COMPARISONS if not COMPARISONS[name]()]
    if missed:
        sys.exit(f"a target was missed: {', '.join(missed)}")
