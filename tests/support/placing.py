"""Small traces for `place`, and prices that are easy to work with by hand."""

import random
from collections import namedtuple

from support.program import answer, write_json

GIB = 2**30
MONTH_S = 730 * 3600
A, B, C, D = REGIONS = ["aws:eu-west-1", "aws:us-east-1", "aws:us-east-2", "aws:us-west-2"]

Request = namedtuple("Request", "month op key gib site")
# `egress` is by (from, to), and `rent` by region; requests are priced one at a time.
Prices = namedtuple("Prices", "egress rent get put", defaults=(0, 0))


def write_trace(folder, requests, name="trace.csv"):
    lines = ["time,op,key,size,site"]
    for month, op, key, gib, site in requests:
        lines.append(f"{month * MONTH_S:.3f},{op},{key},{round(gib * GIB)},{site}")
    path = folder / name
    path.write_text("\n".join(lines) + "\n")
    return path


def even_prices(egress=3, rent=1, links=None, regions=REGIONS[:3]):
    pairs = {(one, other): egress for one in regions for other in regions if one != other}
    return Prices(pairs | (links or {}), dict.fromkeys(regions, rent))


def random_prices(seed, regions):
    draw = random.Random(seed)
    pairs = [(one, other) for one in regions for other in regions if one != other]
    egress = {pair: round(draw.uniform(0.2, 4), 3) for pair in pairs}
    rent = {region: round(draw.uniform(0.5, 2), 3) for region in regions}
    return Prices(egress, rent, get=0.01, put=0.2)


def price_flags(folder, prices):
    flags = ["--get-usd-per-1000", prices.get * 1000, "--put-usd-per-1000", prices.put * 1000]
    for number, (region, rent) in enumerate(prices.rent.items()):
        routes = [(to, usd) for (source, to), usd in prices.egress.items() if source == region]
        overlay = {
            "stowage_overlay": 1,
            "region": region,
            "object_storage": [{"name": "standard", "usd_per_gib_month": rent}],
            "transfer": [{"name": to, "usd_per_gib": usd} for to, usd in routes],
        }
        flags += ["--overlay", write_json(folder / f"prices-{number}.json", overlay)]
    return flags


def placed(folder, requests, prices, *flags):
    return answer("place", write_trace(folder, requests), *price_flags(folder, prices), *flags)


def policies(document):
    return {policy["name"]: policy for policy in document["policies"]}


def costs(document):
    return {policy["name"]: policy["usd"] for policy in document["policies"]}


def random_requests(seed, regions, count, keys, months, write_share=0.15):
    """Every key is written before it is read, and every region is used."""
    draw = random.Random(seed)
    sizes, requests = {}, []
    times = sorted(round(draw.uniform(0, months), 4) for _ in range(count - 2))
    for number, month in enumerate([0, *times, months]):
        key = f"k{int(keys * draw.random() ** 2)}"
        site = regions[number] if number < len(regions) else draw.choice(regions)
        if key not in sizes or draw.random() < write_share:
            sizes[key] = draw.choice([0.25, 1, 2])
            requests.append(Request(month, "write", key, sizes[key], site))
        elif draw.random() < write_share / 4 and number >= len(regions):
            del sizes[key]
            requests.append(Request(month, "delete", key, 0, site))
        else:
            requests.append(Request(month, "read", key, sizes[key], site))
    return requests
