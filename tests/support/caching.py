"""What the tests of `cache` share: prices, traces, and a plain replay to compare with."""

import math
import random
from dataclasses import dataclass

from support.program import answer

GIB = 2**30
MIB = 2**20
DAY = 86400
MONTH = 730 * 3600
REGIONS = ("--origin", "aws:us-west-2", "--region", "aws:us-east-1")


@dataclass
class Prices:
    egress: float = 0.02
    storage: float = 0.023
    get_1000: float = 0
    put_1000: float = 0

    @property
    def flags(self):
        return (
            *("--egress-usd-per-gib", self.egress, "--storage-usd-per-gib-month", self.storage),
            *("--get-usd-per-1000", self.get_1000, "--put-usd-per-1000", self.put_1000),
        )

    def fetch_usd(self, size):
        return size / GIB * self.egress + self.get_1000 / 1000

    def rent_usd(self, size, seconds):
        return size / GIB * self.storage * seconds / MONTH

    def break_even_s(self, size):
        return (size / GIB * self.egress + self.put_1000 / 1000) / self.rent_usd(size, 1)


def by_name(document):
    return {policy["name"]: policy for policy in document["policies"]}


def policies(*arguments):
    return by_name(answer("cache", *arguments))


def costs(*arguments):
    return {name: policy["usd"] for name, policy in policies(*arguments).items()}


def mixed_rows(seed, count=400, objects=40, days=200, change_share=0.0, sizes_vary=False):
    """Visits to objects of 1 KiB to 64 MiB, some of them in bursts."""
    dice = random.Random(seed)
    sizes = {}
    rows = []
    time = 0
    key = "k0"
    for _ in range(count):
        if dice.random() < 0.7:
            time += round(dice.expovariate(0.7 * count / (days * DAY)))
            key = f"k{int(objects * dice.random() ** 2)}"
        op = dice.choice(["write", "write", "delete"]) if dice.random() < change_share else "read"
        if op == "write" or key not in sizes or (sizes_vary and dice.random() < 0.3):
            sizes[key] = int(2 ** dice.uniform(10, 26))
        rows.append([time, op, key, sizes[key] * (op != "delete")])
    return rows


def replay(rows, prices, expiry, writes_in_region=False, since=0):
    """The cost, from a time on, of keeping each copy until expiry(size, stored at, last used)."""
    held = {}
    usd = 0

    def release(key, now):
        size, stored, used = held.pop(key)
        end = min(expiry(size, stored, used), now)
        return prices.rent_usd(size, max(end - max(stored, since), 0))

    for time, op, key, size in rows:
        if key in held and (op != "read" or expiry(*held[key]) < time):
            usd += release(key, time)
        counts = time >= since
        if key in held:
            usd += counts * prices.get_1000 / 1000
            held[key] = (size, held[key][1], time)
        elif op == "read" or (op == "write" and writes_in_region):
            usd += counts * (prices.fetch_usd(size) * (op == "read") + prices.put_1000 / 1000)
            held[key] = (size, time, time)
    return usd + sum(release(key, rows[-1][0]) for key in list(held))


def for_ever(*_):
    return math.inf
