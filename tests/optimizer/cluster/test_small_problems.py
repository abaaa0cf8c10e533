"""The solver against brute force, with and without what production needs."""

import copy
import math
import random

import pytest
from support.program import check_schema, refusal, run, write_json
from support.small_problems import least_usd_per_hour, planned, random_problem


def assert_optimal(folder, spec, catalog, *flags):
    """Returns the plan, or None where brute force finds none either."""
    least = least_usd_per_hour(spec, catalog)
    if math.isinf(least):
        paths = write_json(folder / "spec.json", spec), write_json(folder / "prices.json", catalog)
        assert "can serve" in refusal("plan", paths[0], "--catalog", paths[1], status=3)
        return None
    plan = planned(folder, spec, catalog, *flags)
    assert plan["cluster"]["usd_per_hour"] == pytest.approx(least, rel=1e-7)
    assert plan["cluster"]["status"] == "optimal"
    return plan


@pytest.mark.parametrize("method", ["joint", "mimir"])
@pytest.mark.parametrize("seed", range(30))
def test_two_workloads(tmp_path, seed, method):
    assert_optimal(tmp_path, *random_problem(seed), "--method", method)


@pytest.mark.parametrize("seed", range(100, 110))
def test_one_workload_of_many_units(tmp_path, seed):
    assert_optimal(tmp_path, *random_problem(seed, workloads=1, most_units=7))


@pytest.mark.parametrize("seed", range(200, 210))
def test_four_workloads(tmp_path, seed):
    assert_optimal(tmp_path, *random_problem(seed, workloads=4, most_units=2))


@pytest.mark.parametrize("seed", range(300, 310))
def test_baselines(tmp_path, seed):
    spec, catalog = random_problem(seed)
    without_local = [{k: v for k, v in i.items() if k != "local"} for i in catalog["instances"]]
    expected = {
        "single-type": min(
            least_usd_per_hour(spec, catalog | {"instances": [instance]})
            for instance in catalog["instances"]
        ),
        "local-only": least_usd_per_hour(spec, catalog | {"volumes": []}),
        "attached-only": least_usd_per_hour(spec, catalog | {"instances": without_local}),
        "separate": sum(
            least_usd_per_hour(spec | {"workloads": [workload]}, catalog)
            for workload in spec["workloads"]
        ),
    }
    baselines = planned(tmp_path, spec, catalog)["cluster"]["baselines"]
    found = {baseline["name"]: baseline["usd_per_hour"] or math.inf for baseline in baselines}
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", range(400, 410))
def test_more_load_or_fewer_types_is_never_cheaper(tmp_path, seed):
    spec, catalog = random_problem(seed, most_units=12)
    busier, larger = copy.deepcopy(spec), copy.deepcopy(spec)
    busier["workloads"][0]["requests_per_s"] *= 1.05
    larger["workloads"][1]["capacity_gib"] *= 1.05
    first = planned(tmp_path, spec, catalog)["cluster"]
    assert first["status"] == "optimal"
    others = [i for i in catalog["instances"] if i["name"] != first["machines"][0]["type"]]
    for harder in ((busier, catalog), (larger, catalog), (spec, catalog | {"instances": others})):
        second = planned(tmp_path, *harder)["cluster"]
        assert second["status"] == "optimal"
        assert second["usd_per_hour"] >= first["usd_per_hour"] * (1 - 1e-9)


FEATURES = {
    "headroom": {
        "headroom": {"cpu_use_percent": 60, "disk_use_percent": 75, "disk_speed_use_percent": 80}
    },
    "growth": {"growth": {"percent_per_month": 4, "months": 10}},
    "1y": {"pricing": "1y"},
    "3y": {"pricing": "3y"},
    "spot": {"pricing": "spot"},
}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("seed", range(500, 506))
def test_feature(tmp_path, seed, feature):
    spec, catalog = random_problem(seed)
    assert_optimal(tmp_path, spec | FEATURES[feature], catalog)


@pytest.mark.parametrize("seed", range(600, 612))
def test_latency_limit(tmp_path, seed):
    spec, catalog = random_problem(seed)
    spec["workloads"][0]["p99_ms"] = (2, 4, 7)[seed % 3]
    assert_optimal(tmp_path, spec, catalog)


def assert_copies_are_apart(spec, cluster):
    """From the plan's own list of where each copy lives."""
    zone_count = spec.get("zones", 1)
    for workload in spec["workloads"]:
        stretches = [s for s in cluster["copies"] if s["workload"] == workload["name"]]
        for unit in range(1, workload["units"] + 1):
            homes = [s for s in stretches if s["first_unit"] <= unit <= s["last_unit"]]
            assert sorted(s["copy"] for s in homes) == list(range(1, workload["replicas"] + 1))
            assert len({(s["group"], s["machine"]) for s in homes}) == workload["replicas"]
            zones = [cluster["machines"][s["group"] - 1].get("zone", 1) for s in homes]
            counts = [zones.count(zone + 1) for zone in range(zone_count)]
            assert max(counts) - min(counts) <= 1


@pytest.mark.parametrize("seed", range(700, 760))
def test_replicas_and_zones(tmp_path, seed):
    draw = random.Random(seed)
    spec, catalog = random_problem(seed)
    spec["zones"] = draw.choice([1, 2, 3])
    spec["survive"] = draw.choice(["nothing", "machine", "zone"][: 1 + spec["zones"]])
    for workload in spec["workloads"]:
        workload["replicas"] = draw.choice([2, 3, 4])
    plan = assert_optimal(tmp_path, spec, catalog)
    if plan:
        assert_copies_are_apart(spec, plan["cluster"])
        check_schema(plan, "plan")
        saved = write_json(tmp_path / "plan.json", plan)
        run("verify", tmp_path / "spec.json", saved, "--catalog", tmp_path / "catalog.json")
