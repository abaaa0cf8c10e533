"""What a plan says of zones, growth, latency and commitments, against figures worked by hand."""

import json

import pytest
from support.program import EXAMPLES, answer, run
from support.small_problems import planned

LOCAL = {"gib": 1000, "read_iops": 1e5, "write_iops": 1e5, "read_mibps": 1e3, "write_mibps": 1e3}
MACHINE = {"name": "m.one", "arch": "x86_64", "vcpus": 4, "memory_gib": 16, "local": LOCAL}
MACHINE |= {"network_mbps": 1e4, "attached_mibps": 0, "attached_iops": 0, "max_volumes": 0}
PRICES = {"usd_per_hour": 1, "usd_per_hour_1y": 0.7, "usd_per_hour_3y": 0.4}
PRICES |= {"usd_per_hour_spot": 0.3}
CATALOG = {"stowage_catalog": 1, "region": "aws:us-east-1", "as_of": "2026-12-01", "volumes": []}
CATALOG |= {"instances": [MACHINE | PRICES, MACHINE | {"name": "m.two", "usd_per_hour": 0.9}]}
NOTHING = dict.fromkeys(["requests_per_s", "vcpus", "memory_gib", "network_mbps"], 0)
NOTHING |= dict.fromkeys(["read_iops", "write_iops", "read_mibps", "write_mibps"], 0)
TOP = NOTHING | {"requests_per_s": 1e4, "vcpus": 10, "read_iops": 9000, "write_iops": 1000}
VARIANT = {"name": "plain", "cache_ratio": 0, "points": [NOTHING, TOP]}
PROFILE = {"stowage_profile": 1, "space_amplification": 1, "variants": [VARIANT]}
WORKLOAD = {"name": "orders", "capacity_gib": 500, "requests_per_s": 1000, "units": 1}
WORKLOAD |= {"read_share": 0.9, "profile": PROFILE}
OVERHEAD = {"vcpus": 0, "memory_gib": 0, "usd_per_month": 0}


def plan_of(folder, workload=None, **keys):
    spec = {"stowage_spec": 1, "overhead": OVERHEAD, "workloads": [WORKLOAD | (workload or {})]}
    return planned(folder, spec | keys, CATALOG)


def warns(plan, text):
    return any(text in warning for warning in plan["warnings"])


@pytest.mark.parametrize(("survive", "read_iops"), [("nothing", 300), ("machine", 450)])
def test_each_copy_takes_every_write_and_its_share_of_reads(tmp_path, survive, read_iops):
    (group,) = plan_of(tmp_path, {"replicas": 3}, survive=survive)["cluster"]["machines"]
    needs = group["containers"][0]["needs"]
    assert group["count"] == 3
    assert (needs["read_iops"], needs["write_iops"]) == pytest.approx((read_iops, 100))


def test_growth_says_when_and_of_what_it_runs_out(tmp_path):
    """500 GiB times 1.1 a month passes 800 GiB in month 5, and 1,000 GiB in month 8."""
    growth = {"percent_per_month": 10, "months": 3}
    plan = plan_of(tmp_path, growth=growth, headroom={"disk_use_percent": 80})
    assert plan["cluster"]["growth"]["passes_headroom"] == {"month": 5, "of": "local_gib"}
    assert plan["cluster"]["growth"]["runs_out"] == {"month": 8, "of": "local_gib"}


def test_requests_may_grow_faster_than_data(tmp_path):
    """One vCPU times 1.5 a month passes four in month 4."""
    growth = {"percent_per_month": 1, "requests_percent_per_month": 50, "months": 1}
    plan = plan_of(tmp_path, growth=growth)
    assert plan["cluster"]["growth"]["runs_out"] == {"month": 4, "of": "vcpus"}


@pytest.mark.parametrize(("pricing", "usd", "month"), [("1y", 6132, 9), ("3y", 10512, 15)])
def test_a_commitment_pays_off_when_on_demand_would_have_cost_as_much(
    tmp_path, pricing, usd, month
):
    cluster = plan_of(tmp_path, pricing=pricing)["cluster"]
    assert cluster["commitment"]["usd"] == pytest.approx(usd)
    assert cluster["commitment"]["pays_off_in_month"] == month
    assert [entry["machine_types"] for entry in cluster["left_out"]] == [1]


def test_an_only_copy_on_local_disks_warns(tmp_path):
    assert warns(plan_of(tmp_path), "lose their data")
    assert warns(plan_of(tmp_path, pricing="spot"), "local disks of spot machines")
    assert not warns(plan_of(tmp_path, {"replicas": 2}, pricing="spot"), "only copy")


def test_unknown_latency_is_said_to_be_unknown(tmp_path):
    assert warns(plan_of(tmp_path, {"p99_ms": 5}), "latency of orders is unknown")


@pytest.mark.parametrize(
    ("replicas", "stay", "crossings"),
    [(3, True, 0.1 * 2), (3, False, 0.1 * 2 + 0.9 * 2 / 3), (2, True, 0.1 * 4 / 3 + 0.9 / 3)],
)
def test_cross_zone_traffic_is_a_line_item(replicas, stay, crossings):
    """1,024 requests of 1 MiB are a GiB a second. AWS charges a cent at each end."""
    workload = WORKLOAD | {"requests_per_s": 1024, "request_size": "1MiB", "replicas": replicas}
    spec = {"stowage_spec": 1, "region": "aws:us-east-1", "zones": 3, "workloads": [workload]}
    plan = answer("plan", "-", input=json.dumps(spec | {"reads_stay_in_zone": stay}))
    (item,) = [item for item in plan["line_items"] if item["part"] == "cross-zone traffic"]
    assert item["usd_per_month"] == pytest.approx(crossings * 730 * 3600 * 0.02)


def test_traffic_without_a_price_is_not_passed_off_as_free(tmp_path):
    workload = WORKLOAD | {"replicas": 2, "request_size": 4096}
    spec = {"stowage_spec": 1, "zones": 2, "workloads": [workload]}
    plan = planned(tmp_path, spec, CATALOG | {"region": "aws:nowhere-1"})
    assert warns(plan, "leaves out")


def test_the_production_example_shows_each_feature():
    text = run("plan", EXAMPLES / "production.json").stdout
    for phrase in ("3 copies in 3 zones", "70% of CPU", "Runs out", "pays off", "cross-zone"):
        assert phrase in text
