"""Small random cluster problems, and their optimum by trying everything. Shares no code with the
program: it follows docs/methods.md."""

import functools
import itertools
import math
import random

from support.program import answer, write_json

HOURS = 730
NEEDS = ["vcpus", "memory_gib", "network_mbps"]
NEEDS += ["read_iops", "write_iops", "read_mibps", "write_mibps"]
PRICE_KEYS = {"on-demand": "usd_per_hour", "1y": "usd_per_hour_1y"}
PRICE_KEYS |= {"3y": "usd_per_hour_3y", "spot": "usd_per_hour_spot"}
TOP_RATE = 3000
REQUEST_MIB = 1 / 64


def random_instance(draw, number):
    vcpus = draw.choice([2, 4, 8])
    instance = {
        "name": f"m{number}.size{vcpus}",
        "arch": "x86_64",
        "vcpus": vcpus,
        "cpu_speed": draw.choice([0.8, 1, 1.3]),
        "memory_gib": vcpus * draw.choice([2, 4, 8]),
        "network_mbps": vcpus * draw.choice([150, 600]),
        "attached_mibps": vcpus * draw.choice([15, 60]),
        "attached_iops": vcpus * draw.choice([700, 3000]),
        "max_volumes": draw.choice([1, 2, 8]),
        "usd_per_hour": round(vcpus * draw.uniform(0.02, 0.05), 4),
    }
    if draw.random() < 0.5:
        instance["local"] = {
            "gib": vcpus * draw.choice([60, 200]),
            "read_iops": vcpus * draw.choice([600, 4000]),
            "write_iops": vcpus * draw.choice([400, 2000]),
            "read_mibps": vcpus * 40,
            "write_mibps": vcpus * 10,
        }
        instance["usd_per_hour"] += round(instance["local"]["gib"] * 6e-5, 4)
    for key in ("usd_per_hour_1y", "usd_per_hour_3y", "usd_per_hour_spot"):
        if number == 0 or draw.random() < 0.6:
            instance[key] = round(instance["usd_per_hour"] * draw.uniform(0.3, 0.9), 4)
    return instance


def random_catalog(draw):
    """One volume type has its speed from its size, and the other sells it."""
    sizes = {"min_gib": 10, "max_gib": 4000, "io_kib": 256}
    by_size = {"name": "by-size", "usd_per_gib_month": 0.05, "least_p99_ms": 8} | sizes
    by_size |= {"iops": {"per_gib": 4, "max": 8000}, "mibps": {"base": 200, "max": 200}}
    bought = {"name": "bought", "usd_per_gib_month": 0.08} | sizes
    tiers = [{"up_to": 9000, "usd_per_month": draw.choice([0.005, 0.02])}]
    bought |= {"iops": {"base": 500, "max": 9000, "tiers": tiers}}
    bought |= {"mibps": {"base": 200, "max": 200}}
    return {
        "stowage_catalog": 1,
        "region": "aws:us-east-1",
        "as_of": "2026-12-01",
        "source": "made up for a test",
        "volumes": [by_size, bought],
        "instances": [random_instance(draw, number) for number in range(4)],
    }


def random_variant(draw, name, cache_ratio, miss_share, read_share):
    vcpus_at_top = draw.uniform(1, 3)
    points = []
    for rate in (0, TOP_RATE / 2, TOP_RATE):
        reads, writes = rate * read_share * miss_share, rate * (1 - read_share)
        points.append(
            {
                "requests_per_s": rate,
                "vcpus": 0.2 + vcpus_at_top * (rate / TOP_RATE) ** 1.5,
                "memory_gib": 0.5 + rate / TOP_RATE,
                "network_mbps": rate * 0.14,
                "read_iops": reads,
                "write_iops": writes,
                "read_mibps": reads * REQUEST_MIB,
                "write_mibps": writes * REQUEST_MIB,
                "latency_ms": {"p99": 1 + 12 * miss_share * rate / TOP_RATE},
            }
        )
    return {"name": name, "cache_ratio": cache_ratio, "points": points}


def random_workload(draw, name, most_units):
    units, read_share = draw.randint(1, most_units), draw.choice([0.5, 0.8, 1])
    variants = [
        random_variant(draw, "small-cache", 1 / 256, 1, read_share),
        random_variant(draw, "large-cache", 1 / 32, 0.4, read_share),
    ]
    return {
        "name": name,
        "units": units,
        "capacity_gib": units * draw.randint(20, 200),
        "requests_per_s": units * draw.randint(100, 1200),
        "read_share": read_share,
        "profile": {"stowage_profile": 1, "space_amplification": 1.1, "variants": variants},
    }


def random_problem(seed, workloads=2, most_units=3):
    """A spec and a catalog."""
    draw = random.Random(seed)
    spec = {
        "stowage_spec": 1,
        "overhead": {"vcpus": 0.1, "memory_gib": 0.5, "usd_per_month": 1},
        "workloads": [random_workload(draw, f"w{i}", most_units) for i in range(workloads)],
    }
    return spec, random_catalog(draw)


def planned(folder, spec, catalog, *flags, **options):
    """The program's plan."""
    spec_path = write_json(folder / "spec.json", spec)
    catalog_path = write_json(folder / "catalog.json", catalog)
    return answer("plan", spec_path, "--catalog", catalog_path, *flags, **options)


def readable_copies(spec, workload):
    replicas, zones = workload.get("replicas", 1), spec.get("zones", 1)
    lost = {"nothing": 0, "machine": 1, "zone": math.ceil(replicas / zones)}
    return replicas - lost[spec.get("survive", "nothing")]


def container_needs(spec, workload, variant, units):
    """None beyond the profile. A copy takes all of the writes and its share of the reads."""
    growth = spec.get("growth", {"percent_per_month": 0, "months": 0})
    share = units / workload["units"] * (1 + growth["percent_per_month"] / 100) ** growth["months"]
    whole_rate, copies = workload["requests_per_s"] * share, readable_copies(spec, workload)
    rate = whole_rate * (1 - workload["read_share"] + workload["read_share"] / copies)
    if rate > TOP_RATE:
        return None
    low, high = variant["points"][:2] if rate <= TOP_RATE / 2 else variant["points"][1:]
    weight = (rate - low["requests_per_s"]) / (TOP_RATE / 2)
    needs = {key: low[key] + weight * (high[key] - low[key]) for key in NEEDS}
    low_ms, high_ms = low["latency_ms"]["p99"], high["latency_ms"]["p99"]
    needs["p99_ms"] = low_ms + weight * (high_ms - low_ms)

    use = {key: percent / 100 for key, percent in spec.get("headroom", {}).items()}
    for key in ("read_iops", "read_mibps", "write_iops", "write_mibps"):
        needs[key] = variant["points"][-1][key] / TOP_RATE * whole_rate
        needs[key] /= copies if key.startswith("read") else 1
        needs[key] /= use.get("disk_speed_use_percent", 1)
    data_gib = workload["capacity_gib"] * share
    needs["vcpus"] /= use.get("cpu_use_percent", 1)
    needs["memory_gib"] += variant["cache_ratio"] * data_gib
    needs["disk_gib"] = data_gib * 1.1 / use.get("disk_use_percent", 1)
    return needs


def volume_usd_per_month(volume, needs):
    """Infinite if there is no such volume."""
    iops, rule = needs["read_iops"] + needs["write_iops"], volume["iops"]
    size_gib = max(needs["disk_gib"], volume["min_gib"], iops / rule.get("per_gib", math.inf))
    size_gib = math.ceil(size_gib - 1e-7)
    if size_gib > volume["max_gib"] or iops > rule["max"]:
        return math.inf
    bought_iops = max(0, math.ceil(iops - 1e-7) - rule["base"]) if "tiers" in rule else 0
    iops_usd = bought_iops * rule["tiers"][0]["usd_per_month"] if bought_iops else 0
    return size_gib * volume["usd_per_gib_month"] + iops_usd


def storage_options(catalog, instance, needs, limit_ms):
    """For each place of a container's data: its price, and what it takes of the eight limits."""
    common = (needs["vcpus"], needs["memory_gib"], needs["network_mbps"])
    speeds = (needs["read_mibps"] + needs["write_mibps"], needs["read_iops"] + needs["write_iops"])
    for volume in catalog["volumes"]:
        if volume.get("least_p99_ms", 0) <= limit_ms:
            yield volume_usd_per_month(volume, needs), (*common, *speeds, 1, 0, 0)
    if "local" in instance:
        shares = {key: needs[key] / instance["local"][key] for key in NEEDS[3:]}
        busy = max(shares["read_iops"], shares["read_mibps"])
        busy += max(shares["write_iops"], shares["write_mibps"])
        yield 0, (*common, 0, 0, 0, needs["disk_gib"], busy)


def containers(spec, catalog, instance):
    found = []
    for index, workload in enumerate(spec["workloads"]):
        limit_ms = workload.get("p99_ms", math.inf)
        sizes = range(1, workload["units"] + 1)
        for variant, units in itertools.product(workload["profile"]["variants"], sizes):
            needs = container_needs(spec, workload, variant, units)
            if needs and needs["p99_ms"] <= limit_ms:
                options = storage_options(catalog, instance, needs, limit_ms)
                found += [(index, units, usd, usage) for usd, usage in options]
    return found


def load_machine(spec, catalog, instance, cheapest):
    """Lowers cheapest[units of each workload] to what one machine of this type costs."""
    options, overhead = containers(spec, catalog, instance), spec["overhead"]

    def add_from(first, held, usd, free):
        cheapest[held] = min(cheapest.get(held, math.inf), usd)
        for at, (index, units, price, usage) in enumerate(options[first:], first):
            if held[index] + units <= spec["workloads"][index]["units"]:
                left = [room - taken for room, taken in zip(free, usage, strict=True)]
                if min(left) >= -1e-9:
                    more = (*held[:index], held[index] + units, *held[index + 1 :])
                    add_from(at, more, usd + price, left)

    limits = [instance["vcpus"] * instance["cpu_speed"] - overhead["vcpus"]]
    limits += [instance["memory_gib"] - overhead["memory_gib"]]
    limits += [instance[key] for key in ("network_mbps", "attached_mibps", "attached_iops")]
    limits += [instance["max_volumes"], instance.get("local", {}).get("gib", 0), 1]
    usd_per_hour = instance.get(PRICE_KEYS[spec.get("pricing", "on-demand")], math.inf)
    nothing = (0,) * len(spec["workloads"])
    add_from(0, nothing, usd_per_hour * HOURS + overhead["usd_per_month"], limits)


def less(units, taken):
    return tuple(whole - part for whole, part in zip(units, taken, strict=True))


def least_usd_per_hour(spec, catalog):
    """The cheapest cluster's cost; infinite if there is none."""
    machines = {}
    for instance in catalog["instances"]:
        load_machine(spec, catalog, instance, machines)

    @functools.cache
    def in_one_zone(units):
        if not any(units):
            return 0
        fitting = [held for held in machines if any(held) and min(less(units, held)) >= 0]
        costs = [machines[held] + in_one_zone(less(units, held)) for held in fitting]
        return min(costs, default=math.inf)

    zones, spreads = spec.get("zones", 1), []
    for workload in spec["workloads"]:
        copies, units = workload.get("replicas", 1) / zones, workload["units"]
        spreads.append(range(math.floor(copies) * units, math.ceil(copies) * units + 1))

    @functools.cache
    def in_zones(count, units):
        if count == 0:
            return math.inf if any(units) else 0
        fitting = [held for held in itertools.product(*spreads) if min(less(units, held)) >= 0]
        costs = [in_one_zone(held) + in_zones(count - 1, less(units, held)) for held in fitting]
        return min(costs, default=math.inf)

    everything = tuple(w["units"] * w.get("replicas", 1) for w in spec["workloads"])
    return in_zones(zones, everything) / HOURS
