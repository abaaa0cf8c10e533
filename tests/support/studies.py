"""A cloud simple enough to work out by hand, and what the tests of studies share."""

import copy
import functools
import math
import os
from pathlib import Path

import jsonschema
import pytest

from support.program import ROOT, answer, read_json, refusal, run, write_json
from support.small_problems import HOURS, less, load_machine

DAYS = HOURS / 24
BOX_GIB = 1000
BOX_RATE = 1000


def box_catalog(region="aws:us-east-1", usd_per_hour=1, egress_usd_per_gib=0.1):
    """One machine type. It holds 1,000 GiB, serves 1,000 requests a second of the profile below,
    and its disks copy 1,024 MiB/s, which is 1 GiB a second."""
    local = {"gib": BOX_GIB, "read_iops": 1e6, "write_iops": 1e6}
    local |= {"read_mibps": 1024, "write_mibps": 1024}
    box = {"name": "box.one", "arch": "x86_64", "vcpus": 1, "memory_gib": 8, "local": local}
    box |= {"network_mbps": 1e5, "attached_mibps": 0, "attached_iops": 0, "max_volumes": 0}
    box |= {"usd_per_hour": usd_per_hour, "usd_per_hour_1y": usd_per_hour * 0.7}
    routes = {"internet": egress_usd_per_gib, "other-regions": 0.02, "cross-zone": 0.01}
    return {
        "stowage_catalog": 1,
        "region": region,
        "as_of": "2026-12-01",
        "source": "made up for a test",
        "volumes": [],
        "instances": [box],
        "transfer": [{"name": name, "usd_per_gib": usd} for name, usd in routes.items()],
    }


def box_spec(workload=None, **top):
    """Each of its 12 units may be placed alone. A move starts at once and runs at full speed."""
    idle = dict.fromkeys(["read_iops", "write_iops", "read_mibps", "write_mibps"], 0)
    idle |= {"requests_per_s": 0, "vcpus": 0, "memory_gib": 0.1, "network_mbps": 0}
    points = [idle, idle | {"requests_per_s": BOX_RATE, "vcpus": 1}]
    variants = [{"name": "plain", "cache_ratio": 0, "points": points}]
    profile = {"stowage_profile": 1, "space_amplification": 1, "variants": variants}
    entry = {"name": "data", "capacity_gib": 900, "requests_per_s": 1000, "units": 12}
    entry |= {"profile": profile} | (workload or {})
    entry = {key: value for key, value in entry.items() if value is not None}
    overhead = {"vcpus": 0, "memory_gib": 0, "usd_per_month": 0}
    return {"stowage_spec": 1, "overhead": overhead, "workloads": [entry]} | top


QUICK_MOVES = {"start_minutes": 0, "speed_use_percent": 100}


def store(*catalogs):
    """Makes them the downloaded catalogs of their regions, in the test's own cache folder."""
    folder = Path(os.environ["XDG_CACHE_HOME"]) / "stowage" / "catalogs"
    folder.mkdir(parents=True, exist_ok=True)
    for catalog in catalogs:
        write_json(folder / f"{catalog['region'].replace(':', '.')}.json", catalog)


@functools.cache
def validator(definition):
    schemas = [read_json(path) for path in (ROOT / "schemas").glob("*.schema.json")]
    known = {schema["$id"]: schema for schema in schemas}
    schema = {"$ref": f"studies.schema.json#/definitions/{definition}"}
    resolver = jsonschema.RefResolver.from_schema(schema, store=known)
    return jsonschema.Draft7Validator(schema, resolver=resolver)


class Case:
    """A spec in a folder, with its catalog unless the spec names stored regions."""

    def __init__(self, folder, spec, catalog=None):
        self.folder, self.spec = folder, spec
        self.inputs = [write_json(folder / "spec.json", spec)]
        if catalog:
            self.inputs += ["--catalog", write_json(folder / "catalog.json", catalog)]

    def plan(self, *flags):
        """The plan, which must fit its schema, add up and pass `verify`."""
        plan = answer("plan", *self.inputs, *flags)
        validator("spec_keys").validate(self.spec)
        validator("workload_keys").validate(self.spec["workloads"][0])
        validator("plan_keys").validate(plan)
        assert sum(item["usd_per_month"] for item in plan["line_items"]) == near(
            plan["usd_per_month"]
        )
        run("verify", *self.inputs, write_json(self.folder / "plan.json", plan))
        return plan

    def refusal(self, *flags, status=2):
        return refusal("plan", *self.inputs, *flags, status=status)

    def faults(self, plan):
        path = write_json(self.folder / "plan.json", plan)
        return "\n".join(answer("verify", *self.inputs, path, status=4)["faults"])


def near(usd):
    return pytest.approx(usd, rel=1e-6, abs=1e-6)


def part_usd(plan, part):
    return sum(item["usd_per_month"] for item in plan["line_items"] if item["part"] == part)


def changed(spec, key, values):
    """A copy with one value of the key for each workload."""
    spec = copy.deepcopy(spec)
    for workload, value in zip(spec["workloads"], values, strict=True):
        workload[key] = value
    return spec


def loads_of(spec, catalog, instance):
    """What one such machine costs a month, for each number of units that it can hold."""
    loads = {}
    load_machine(spec, catalog, instance, loads)
    return {held: usd for held, usd in loads.items() if math.isfinite(usd)}


def least_with_free(spec, catalog, free_instances):
    """By brute force, the cheapest month in one zone if these machines cost only their disks."""
    bought = [loads_of(spec, catalog, instance) for instance in catalog["instances"]]
    free = [loads_of(spec, catalog, one | {"usd_per_hour": 0}) for one in free_instances]

    @functools.cache
    def least(free_left, units):
        if not any(units):
            return 0
        after = max(free_left - 1, 0)
        costs = [least(after, units)] if free_left else []
        for loads in [free[after]] if free_left else bought:
            fitting = [held for held in loads if any(held) and min(less(units, held)) >= 0]
            costs += [loads[held] + least(after, less(units, held)) for held in fitting]
        return min(costs, default=math.inf)

    return least(len(free), tuple(workload["units"] for workload in spec["workloads"]))
