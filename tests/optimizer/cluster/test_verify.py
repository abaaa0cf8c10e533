"""`verify` finds each way in which a plan can stop serving its spec."""

import copy
import json

import pytest
from support.program import EXAMPLES, answer, read_json, refusal, write_json

WORKLOAD = {"name": "orders", "capacity_gib": 2000, "requests_per_s": 9000, "units": 10}
WORKLOAD |= {"request_size": "16KiB", "read_share": 0.9, "profile": "modelled"}
SPEC = {"stowage_spec": 1, "region": "aws:us-east-1", "workloads": [WORKLOAD]}
SPEC |= {"filters": {"families": ["m5", "t3"], "exclude_families": ["t3"], "volume_types": ["gp3"]}}


@pytest.fixture(scope="module")
def plan():
    return answer("plan", "-", input=json.dumps(SPEC))


def faults_of(folder, spec, plan):
    paths = write_json(folder / "spec.json", spec), write_json(folder / "plan.json", plan)
    return "\n".join(answer("verify", *paths, status=4)["faults"])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"capacity_gib": 2100}, "volume size_gib"),
        ({"requests_per_s": 18000}, "volume iops"),
        ({"requests_per_s": 1e8}, "top rate"),
        ({"units": 11}, "10 of 11 units"),
        ({"replicas": 2}, "`replicas` is 2"),
        ({"name": "other"}, "orders"),
        ({"p99_ms": 0.01}, "p99_ms"),
    ],
)
def test_a_changed_workload(tmp_path, plan, change, fault):
    assert fault in faults_of(tmp_path, SPEC | {"workloads": [WORKLOAD | change]}, plan)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"headroom": {"cpu_use_percent": 5}}, "vcpus"),
        ({"growth": {"percent_per_month": 5, "months": 12}}, "volume size_gib"),
        ({"filters": {"families": ["r5"]}}, "filters"),
        ({"filters": {"volume_types": ["io2"]}}, "filters.volume_types"),
        ({"pricing": "spot"}, "its parts cost"),
        ({"overhead": {"memory_gib": 1000}}, "memory_gib"),
    ],
)
def test_a_changed_spec(tmp_path, plan, change, fault):
    assert fault in faults_of(tmp_path, SPEC | change, plan)


GROUP = ("cluster", "machines", 0)
CONTAINER = (*GROUP, "containers", 0)


def edited(plan, path, value):
    parent = plan = copy.deepcopy(plan)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return plan


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ((*GROUP, "type"), "m5.imaginary", "m5.imaginary"),
        ((*GROUP, "count"), 99, "units are placed"),
        ((*CONTAINER, "variant"), "1:3", "1:3"),
        ((*CONTAINER, "volume"), {"type": "local"}, "local_gib"),
        ((*CONTAINER, "volume", "size_gib"), 1e6, "cannot be ordered"),
        (("cluster", "usd_per_hour"), 0.01, "its parts cost"),
        (("cluster", "lower_bound_usd_per_hour"), 99, "lower bound"),
        (("usd_per_month",), 1, "line items add up"),
        (("cluster",), None, "no cluster"),
    ],
)
def test_an_edited_plan(tmp_path, plan, path, value, fault):
    assert fault in faults_of(tmp_path, SPEC, edited(plan, path, value))


def test_a_damaged_plan_is_bad_input(tmp_path, plan):
    damaged = write_json(tmp_path / "plan.json", edited(plan, (*GROUP, "count"), "two"))
    assert "machines[0].count" in refusal("verify", "-", damaged, input=json.dumps(SPEC))


def test_one_copy_does_not_serve_the_production_example(tmp_path):
    spec = read_json(EXAMPLES / "production.json")
    single = spec | {"workloads": [w | {"replicas": 1} for w in spec["workloads"]]}
    plan = answer("plan", "-", input=json.dumps(single | {"survive": "nothing"}))
    assert "`replicas` is 3" in faults_of(tmp_path, spec, plan)


def test_copies_must_be_spread_over_zones_and_machines(tmp_path):
    spec = SPEC | {"zones": 2, "workloads": [WORKLOAD | {"replicas": 2, "requests_per_s": 10}]}
    plan = answer("plan", "-", input=json.dumps(spec))
    assert "even spread" in faults_of(tmp_path, spec, edited(plan, (*GROUP, "zone"), 2))
    first, second = plan["cluster"]["machines"]
    together = [first | {"containers": first["containers"] + second["containers"]}]
    assert "two copies" in faults_of(tmp_path, spec, edited(plan, GROUP[:2], together))
    moved = edited(plan, ("cluster", "copies", 0, "group"), 2)
    assert "`copies`" in faults_of(tmp_path, spec, moved)


def test_traffic_between_zones_may_not_cost_more_than_stated(tmp_path):
    """Half of 1,024 requests of 16 KiB a second cross, at two cents a GiB."""
    spec = SPEC | {"workloads": [WORKLOAD | {"requests_per_s": 1024}]}
    plan = answer("plan", "-", input=json.dumps(spec))
    usd = 512 * 16 / 2**20 * 3600 * 730 * 0.02
    assert f"at $0.00, and comes to ${usd:.1f}" in faults_of(tmp_path, spec | {"zones": 2}, plan)
    zoned = answer("plan", "-", input=json.dumps(spec | {"zones": 2}))
    lighter = SPEC | {"zones": 2, "workloads": [WORKLOAD | {"requests_per_s": 1000}]}
    saved = write_json(tmp_path / "zoned.json", zoned)
    assert answer("verify", "-", saved, input=json.dumps(lighter))["is_valid"]


def test_an_answer_never_replaces_the_spec_or_the_plan_that_it_is_about(tmp_path, plan):
    spec, saved = write_json(tmp_path / "spec.json", SPEC), write_json(tmp_path / "plan.json", plan)
    assert "would replace" in refusal("plan", spec, "--out-file", spec)
    assert "would replace" in refusal("verify", spec, saved, "--out-file", saved)
    assert (read_json(spec), read_json(saved)) == (SPEC, plan)
