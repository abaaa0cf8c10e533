"""Small traces for tests, and a plain LRU cache to compare curves with."""

import csv
import io
import random
from collections import OrderedDict

from support.program import run

HEADER = "time,op,key,size\n"


def write_trace(path, rows, header=HEADER):
    lines = [",".join(map(str, row)) + "\n" for row in rows]
    path.write_text(header + "".join(lines), encoding="utf-8")
    return path


def converted(*arguments, **options):
    """A trace's requests, as `trace convert` writes them."""
    text = run("trace", "convert", *arguments, **options).stdout
    return list(csv.DictReader(io.StringIO(text)))


def random_rows(count, objects, seed=1, sites=()):
    """Reads, writes and deletes at whole seconds, so that many share a time. A write changes the
    object's size."""
    dice = random.Random(seed)
    sizes = {}
    rows = []
    for number in range(count):
        key = f"k{int(objects * dice.random() ** 2)}"
        op = dice.choices(["read", "write", "delete"], [80, 15, 5])[0]
        if op == "write" or key not in sizes:
            sizes[key] = int(2 ** dice.uniform(4, 14))
        site = [dice.choice(sites)] if sites else []
        rows.append([1767225600 + number // 3, op, key, sizes[key] * (op != "delete"), *site])
    return rows


def lru_misses(rows, capacity):
    """Missed requests and bytes. What is larger than the cache is not admitted."""
    held = OrderedDict()
    used = misses = missed_bytes = 0
    for _, op, key, size, *_ in rows:
        if op != "delete" and key not in held:
            misses += 1
            missed_bytes += size
        used -= held.pop(key, 0)
        if op != "delete" and size <= capacity:
            held[key] = size
            used += size
        while used > capacity:
            used -= held.popitem(last=False)[1]
    return misses, missed_bytes
