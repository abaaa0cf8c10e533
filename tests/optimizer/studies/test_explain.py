"""--explain and --why-not."""

import itertools
import math

import pytest
from support.small_problems import HOURS, least_usd_per_hour, random_problem
from support.studies import Case, box_catalog, box_spec, changed, least_with_free, near


def usd_of(comparison):
    return math.inf if comparison["usd_per_month"] is None else comparison["usd_per_month"]


def types_of(entry):
    return {machines["type"] for machines in entry["machines"]}


def least_on(spec, catalog, types):
    instances = [instance for instance in catalog["instances"] if instance["name"] in types]
    return least_usd_per_hour(spec, catalog | {"instances": instances}) * HOURS


def test_reasons_worked_out_by_hand(tmp_path):
    """Three boxes are full of requests at half of their CPU, and have room for 2,100 GiB more."""
    spec = box_spec({"requests_per_s": 1500}, headroom={"cpu_use_percent": 50})
    case = Case(tmp_path, spec, box_catalog())
    plan = case.plan("--explain")
    explanation = plan.pop("explanation")
    assert plan == case.plan()
    assert explanation["limits"] == [
        {"name": "vcpus", "machine_count": 3, "usd_per_month": 3 * HOURS, "mean_use": near(1)}
    ]
    (margin,) = explanation["margins"]
    assert (margin["one_tib"]["extra_usd_per_month"], margin["one_tib"]["fits_as_planned"]) == (
        0,
        True,
    )
    assert margin["thousand_requests_per_s"]["extra_usd_per_month"] == near(3 * HOURS)
    (demand,) = explanation["demands"]
    assert (demand["without"], demand["extra_usd_per_month"]) == ("headroom", near(-HOURS))
    assert explanation["alternatives"] == []


@pytest.mark.parametrize("seed", range(8))
def test_every_what_if_is_as_by_brute_force(tmp_path, seed):
    spec, catalog = random_problem(seed)
    names = [instance["name"] for instance in catalog["instances"]]
    plan = Case(tmp_path, spec, catalog).plan("--why-not", ",".join(names))
    explanation = plan["explanation"]

    steps = {"one_tib": ("capacity_gib", 1024), "thousand_requests_per_s": ("requests_per_s", 1000)}
    for index, margin in enumerate(explanation["margins"]):
        for step, (key, more) in steps.items():
            values = [w[key] + more * (i == index) for i, w in enumerate(spec["workloads"])]
            assert usd_of(margin[step]) == near(
                least_on(changed(spec, key, values), catalog, names)
            )

    for instance, entry in zip(catalog["instances"], explanation["types"], strict=True):
        assert (entry["count_in_plan"] > 0) == (instance["name"] in types_of(plan["cluster"]))
        if entry["count_in_plan"] == 0:
            assert usd_of(entry["alone"]) == near(least_on(spec, catalog, [instance["name"]]))
            free_usd = least_with_free(spec, catalog, [instance])
            assert usd_of(entry["with_one_free"]) == near(free_usd)

    subsets = [set(some) for size in (1, 2, 3) for some in itertools.combinations(names, size)]
    costs = [(types, least_on(spec, catalog, types)) for types in subsets]
    earlier = types_of(plan["cluster"])
    for alternative in [*explanation["alternatives"], None][:3]:
        costs = [(types, usd) for types, usd in costs if not earlier <= types]
        least_usd = min((usd for _, usd in costs), default=math.inf)
        assert (usd_of(alternative) if alternative else math.inf) == near(least_usd)
        earlier = alternative and types_of(alternative)


def test_a_search_that_is_not_proven_gives_a_range_around_the_truth(tmp_path):
    spec, catalog = random_problem(3, workloads=6, most_units=12)
    case = Case(tmp_path, spec, catalog)
    rough, close = (case.plan("--explain", "--effort", effort) for effort in (0.01, 0.1))
    margins = [
        [margin["thousand_requests_per_s"] for margin in plan["explanation"]["margins"]]
        for plan in (rough, close)
    ]
    assert any(margin["status"] == "bounded" for margin in margins[0])
    for one, other in zip(*margins, strict=True):
        assert one["least_extra_usd_per_month"] <= one["extra_usd_per_month"]
        assert one["extra_usd_per_month"] <= one["most_extra_usd_per_month"]
        assert one["least_extra_usd_per_month"] <= other["most_extra_usd_per_month"] + 1e-6
        assert other["least_extra_usd_per_month"] <= one["most_extra_usd_per_month"] + 1e-6


def test_a_type_that_was_left_out_says_why_and_what_it_would_cost(tmp_path):
    catalog = box_catalog()
    catalog["instances"].append(catalog["instances"][0] | {"name": "arm.one", "usd_per_hour": 0.5})
    case = Case(tmp_path, box_spec(filters={"exclude_families": "arm.one"}), catalog)
    explanation = case.plan("--why-not", "ARM.one")["explanation"]
    assert explanation["types"][0]["left_out_as"] == "outside the spec's filters"
    assert explanation["types"][0]["alone"]["extra_usd_per_month"] == near(-0.5 * HOURS)
    assert explanation["demands"][0]["extra_usd_per_month"] == near(-0.5 * HOURS)
    assert 'did you mean "arm.one"' in case.refusal("--why-not", "arm.ome")
