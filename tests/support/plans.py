"""Small plan documents whose figures can be checked by hand."""

import json

from support.program import run

HOURS_PER_MONTH = 730
AWKWARD = '=1+1 <b id="x">é</b> ${var.x}'

# For each cloud: a machine for volumes, one with local disks, a volume type, and the boot volume.
CLOUDS = {
    "aws:us-east-1": ("m7g.large", "i4i.large", "gp3", ("gp3", 8)),
    "gcp:us-central1": (
        "c4a-standard-2",
        "n2-standard-2",
        "hyperdisk-balanced",
        ("hyperdisk-balanced", 10),
    ),
    "azure:eastus": (
        "Standard_D2ps_v6",
        "Standard_L8s_v3",
        "premium-ssd-v2",
        ("standard-ssd-E4", 32),
    ),
}


def item(part, what, quantity, unit, unit_usd, region="aws:us-east-1"):
    return {
        "part": part,
        "what": what,
        "region": region,
        "product": what.split()[0],
        "quantity": quantity,
        "unit": unit,
        "unit_usd": unit_usd,
        "usd_per_month": quantity * unit_usd,
    }


def with_items(plan, items):
    return plan | {"line_items": items, "usd_per_month": sum(i["usd_per_month"] for i in items)}


def container(workload, data_gib, vcpus, memory_gib, volume):
    return {
        "workload": workload,
        "units": data_gib // 100,
        "variant": "lean",
        "data_gib": data_gib,
        "requests_per_s": 4 * data_gib,
        "needs": {"vcpus": vcpus, "memory_gib": memory_gib, "disk_gib": data_gib * 1.25},
        "volume": volume,
    }


def limit(name, most, *by_container):
    return {
        "name": name,
        "used": sum(by_container),
        "limit": most,
        "by_container": list(by_container),
    }


def workload(name, capacity_gib):
    return {
        "name": name,
        "capacity_gib": capacity_gib,
        "requests_per_s": 4 * capacity_gib,
        "units": capacity_gib // 100,
        "request_size": "64KiB",
        "read_share": 0.9,
        "locality": "uniform",
        "profile": {"name": "raw-disk", "source": "a model"},
    }


def machine_groups(region, name):
    general, local, volume_type, (boot_type, boot_gib) = CLOUDS[region]
    shared = {"vcpus": 2, "boot_volume": {"type": boot_type, "size_gib": boot_gib}}
    fast = {"type": volume_type, "size_gib": 500, "iops": 4000, "mibps": 200}
    slow = {"type": volume_type, "size_gib": 125, "iops": 3000, "mibps": 140}
    with_volumes = shared | {
        "type": general,
        "count": 3,
        "arch": "arm64",
        "cpu_speed": 1.25,
        "memory_gib": 8,
        "local_gib": 0,
        "usd_per_hour": 0.1 + 50 / HOURS_PER_MONTH,
        "binding_limit": "memory_gib",
        "limits": [
            limit("vcpus", 2.5, 1.25, 0.25),
            limit("memory_gib", 7, 4.8, 1.5),
            limit("volumes", 31, 1, 1),
            limit("local_gib", 0, 0, 0),
        ],
        "containers": [
            container(name, 400, 1.25, 4.8, fast),
            container("audit", 100, 0.25, 1.5, slow),
        ],
    }
    with_local_disks = shared | {
        "type": local,
        "count": 1,
        "arch": "x86_64",
        "cpu_speed": 1,
        "memory_gib": 16,
        "local_gib": 750,
        "usd_per_hour": 0.2,
        "binding_limit": "local_gib",
        "limits": [limit("vcpus", 2, 0.5), limit("local_gib", 750, 625)],
        "containers": [container("audit", 500, 0.5, 2, {"type": "local"})],
    }
    if region.startswith("gcp"):
        with_local_disks["local_ssds"] = 2
    return [with_volumes, with_local_disks]


def cluster_plan(region="aws:us-east-1", name="orders"):
    """$515 a month: 3 machines at $73 with $50 of volumes each, and one at $146."""
    general, local, volume_type, _ = CLOUDS[region]
    plan = {
        "stowage_plan": 1,
        "kind": "plan",
        "region": region,
        "warnings": [f"{name} uses a modelled profile."],
        "defaults": [{"key": "pricing", "value": "on-demand", "why": "no commitment"}],
        "prices": [
            {"region": region, "origin": "built-in", "as_of": "2026-08", "sources": ["a list"]}
        ],
        "caches": [],
        "cluster": {
            "usd_per_hour": 515 / HOURS_PER_MONTH,
            "lower_bound_usd_per_hour": 500.005 / HOURS_PER_MONTH,
            "status": "bounded",
            "pricing": "on-demand",
            "overhead": {"vcpus": 0, "memory_gib": 1},
            "workloads": [workload(name, 1200), workload("audit", 800)],
            "baselines": [
                {"name": "single-type", "usd_per_hour": 600 / HOURS_PER_MONTH, "detail": general},
                {"name": "local-only", "usd_per_hour": None},
                {"name": "attached-only", "usd_per_hour": 1030 / HOURS_PER_MONTH},
                {"name": "separate", "usd_per_hour": 515 / HOURS_PER_MONTH},
            ],
            "left_out": [{"reason": "burstable", "machine_types": 28}],
            "machines": machine_groups(region, name),
        },
    }
    items = [
        item("machines", general, 3 * HOURS_PER_MONTH, "hour", 0.1, region),
        item("machines", local, HOURS_PER_MONTH, "hour", 0.2, region),
        item("volumes", f"{volume_type} capacity", 1875, "GiB-month", 0.08, region),
    ]
    return with_items(plan, items)


def bare_plan():
    """What another program might write: only the keys that the interface fixes."""
    volume = {"type": "gp3", "size_gib": 100, "iops": 3000, "mibps": 125}
    containers = [{"workload": "orders", "units": 7, "variant": "lean", "volume": volume}]
    return {
        "stowage_plan": 1,
        "usd_per_month": 146,
        "line_items": [{"usd_per_month": 146}],
        "warnings": [],
        "cluster": {
            "usd_per_hour": 0.2,
            "lower_bound_usd_per_hour": 0.2,
            "status": "optimal",
            "baselines": [{"name": "single-type", "usd_per_hour": 0.2}],
            "machines": [{"type": "m7g.large", "count": 2, "containers": containers}],
        },
    }


def cache(name="assets", region="aws:us-east-1", recommended="learned", days=9):
    """Only what the exports read of a cache."""
    policies = [
        {"name": "remote", "usd": 90, "usd_per_month": 900},
        {"name": "keep-all", "usd": 50, "usd_per_month": 500},
        {"name": "lifecycle", "usd": 30, "usd_per_month": 300, "ttl_s": days * 86400},
        {"name": "learned", "usd": 25, "usd_per_month": 250},
    ]
    return {"name": name, "region": region, "recommended": recommended, "policies": policies}


def full_plan(region="aws:us-east-1", name="orders", **cluster_keys):
    """A cluster and a cache."""
    plan = cluster_plan(region, name) | {"caches": [cache(name, region)]}
    plan["cluster"] |= cluster_keys
    return plan


def production_plan(region="aws:us-east-1", zones=("zone 1", "zone 2")):
    """Two copies in two zones, with headroom, growth and a commitment."""
    places = [(1, 1, 1, 4), (2, 2, 5, 5)]
    plan = full_plan(
        region,
        pricing="1y",
        zones=list(zones),
        survives="machine",
        headroom={"cpu_use_percent": 70, "disk_use_percent": 80, "disk_speed_use_percent": 100},
        growth={
            "percent_per_month": 3,
            "requests_percent_per_month": 2,
            "months": 12,
            "passes_headroom": {"month": 13, "of": "memory"},
            "runs_out": {"month": 19, "of": "local_gib"},
        },
        commitment={
            "months": 12,
            "usd": 4380,
            "usd_per_month": 365,
            "on_demand_usd_per_month": 580,
            "pays_off_in_month": 8,
        },
        copies=[
            {"workload": "audit", "copy": copy, "first_unit": first, "last_unit": last}
            | {"group": group, "machine": 1, "container": 1}
            for copy, group, first, last in places
        ],
    )
    for number, group in enumerate(plan["cluster"]["machines"], 1):
        group["zone"] = number
    for entry in plan["cluster"]["workloads"]:
        entry["replicas"] = 2
    return plan


def scheduled_plan(night_count=1, night_rate=100):
    """Its fixed cluster is on a 3-year commitment, but it follows a schedule, on demand: two
    machines at $0.10 an hour from 08:00 to 20:00, and `night_count` for the rest of the day."""

    def period(first_hour, count):
        group = bare_plan()["cluster"]["machines"][0] | {"count": count, "usd_per_hour": 0.1}
        terms = {"usd_per_hour": 0.1 * count, "pricing": "on-demand", "machines": [group]}
        return {
            "first_hour": first_hour,
            "hours": 12,
            "usd_per_month": 36.5 * count,
            "move": {"hours": 0, "moved_gib": 0, "overlap_usd": 0, "traffic_usd": 0},
            "cluster": bare_plan()["cluster"] | terms,
        }

    hours = 365 * (2 + night_count)
    plan = with_items(cluster_plan(), [item("machines", "m7g.large", hours, "hour", 0.1)])
    plan["cluster"]["pricing"] = "3y"
    rates = [night_rate] * 8 + [4800] * 12 + [night_rate] * 4
    plan["schedule"] = {
        "recommended": "schedule",
        "usd_per_month": plan["usd_per_month"],
        "fixed_usd_per_month": 515,
        "lower_bound_usd_per_month": 100,
        "clusters_tried": 2,
        "workloads": [{"name": "orders", "requests_per_s_by_hour": rates}],
        "periods": [period(8, 2), period(20, night_count)],
    }
    return plan


def run_on(plan, *command, **options):
    """Runs a command on a plan that it reads from standard input."""
    return run(*command, "-", input=json.dumps(plan), **options)


def shown(plan, format_name="table"):
    return run_on(plan, "report", "--format", format_name).stdout
