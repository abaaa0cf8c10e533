"""`stowage cache` with every policy, against libCacheSim simulating one LRU cache.

usage: bench_cache.py [speed] [growth]

Fails if it takes over twice the peer's CPU time, if its miss ratio differs from the peer's, or if
ten times the requests take over 12 times the time or much more memory.
"""

import json
import sys

from timing import stowage
from trace_work import CACHE_BYTES, OBJECTS, REQUESTS, peer, work_file

REGIONS = ["--origin", "aws:us-west-2", "--region", "aws:us-east-1"]
ROUNDS = 2


def compare_with_peer() -> bool:
    path = work_file()
    # In turn, so that a busy spell of the machine slows both.
    pairs = [(peer(path), stowage("cache", path, *REGIONS, rounds=1)) for _ in range(ROUNDS)]
    peer_s, peer_ratio = min(theirs for theirs, _ in pairs)
    ours = min((run for _, run in pairs), key=lambda run: run.cpu_s)
    answer = json.loads(ours.output)
    ratios = {point["size_bytes"]: point["miss_ratio"] for point in answer["curves"]["miss_ratio"]}
    print(f"cache: {REQUESTS:,} reads, {len(answer['policies'])} policies")
    print(f"  libCacheSim {peer_s:.2f} s, stowage {ours.cpu_s:.2f} s")
    print(f"  time: {ours.cpu_s / peer_s:.2f} x libCacheSim (target: at most 2)")
    print(f"  miss ratio at 16 GiB: {ratios[CACHE_BYTES]:.6f}, libCacheSim {peer_ratio:.6f}")
    print(f"  memory: {ours.memory_mb:.0f} MB, {ours.memory_mb * 1e6 / OBJECTS:.0f} B an object")
    return ours.cpu_s <= 2 * peer_s and abs(ratios[CACHE_BYTES] - peer_ratio) < 1e-6


def check_growth() -> bool:
    """Few enough objects that the shorter trace already reads nearly all of them."""
    few, many = (
        stowage("cache", f"example:zipf,objects=200000,requests={count}", *REGIONS, rounds=1)
        for count in (2_000_000, 20_000_000)
    )
    print("cache: ten times the requests over the same objects")
    print(f"  time: {many.cpu_s / few.cpu_s:.1f} x (target: at most 12)")
    print(
        f"  memory: {few.memory_mb:.0f} MB, then {many.memory_mb:.0f} MB (target: about the same)"
    )
    return many.cpu_s <= 12 * few.cpu_s and many.memory_mb <= 1.25 * few.memory_mb


if __name__ == "__main__":
    checks = {"speed": compare_with_peer, "growth": check_growth}
    results = [checks[name]() for name in sys.argv[1:] or checks]
    if not all(results):
        sys.exit("a target was missed")
