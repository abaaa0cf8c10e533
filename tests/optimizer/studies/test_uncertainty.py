"""Capacities and rates that are only estimates."""

import pytest
from support.small_problems import HOURS, least_usd_per_hour, random_problem
from support.studies import QUICK_MOVES, Case, box_catalog, box_spec, changed, near

# One, two or four boxes.
RATES = {"low": 1000, "likely": 2000, "high": 4000}
# Two boxes send 450 GiB each in an eighth of an hour, while four new ones run.
MOVE_USD = 4 / 8


def unsure(folder, shortfall_usd, workload=None, **top):
    top |= {"moves": QUICK_MOVES, "uncertainty": {"shortfall_usd": shortfall_usd}}
    spec = box_spec({"requests_per_s": RATES} | (workload or {}), **top)
    return Case(folder, spec, box_catalog())


def regrets(plan):
    return [c["expected_regret_usd_per_month"] for c in plan["uncertainty"]["candidates"]]


def test_regrets_worked_out_by_hand(tmp_path):
    plan = unsure(tmp_path, 12000).plan()
    small = 0.3 * HOURS + 0.3 * (12000 + MOVE_USD) / 12
    large = 0.3 * 3 * HOURS + 0.4 * 2 * HOURS
    assert regrets(plan) == near([small, large])
    assert plan["usd_per_month"] == near(2 * HOURS)
    section = plan["uncertainty"]
    assert section["sized_for"] == {"capacity": "likely", "rate": "likely"}
    assert [s["weight"] for s in section["scenarios"]] == [0.3, 0.4, 0.3]
    assert [s["is_served"] for s in section["scenarios"]] == [True, True, False]
    assert section["least_usd_per_month"] == near(2 * HOURS)
    assert section["most_usd_per_month"] == near(4 * HOURS + (12000 + MOVE_USD) / 12)
    assert section["holds_to_shortfall_usd"] == near(12000 + (large - small) * 12 / 0.3)


def test_the_choice_turns_where_the_plan_says(tmp_path):
    turn_usd = unsure(tmp_path, 0).plan()["uncertainty"]["holds_to_shortfall_usd"]
    assert unsure(tmp_path, turn_usd - 1).plan()["usd_per_month"] == near(2 * HOURS)
    plan = unsure(tmp_path, turn_usd + 1).plan()
    assert plan["usd_per_month"] == near(4 * HOURS)
    assert plan["uncertainty"]["holds_from_shortfall_usd"] == near(turn_usd)
    assert plan["uncertainty"]["holds_to_shortfall_usd"] is None


def test_a_level_that_is_not_given_is_the_likely_one(tmp_path):
    plan = unsure(tmp_path, 0, {"requests_per_s": {"likely": 2000, "high": 4000}}).plan()
    assert [s["weight"] for s in plan["uncertainty"]["scenarios"]] == [0.7, 0.3]


def test_a_commitment_that_is_left_unused_is_regretted(tmp_path):
    """The high end takes one large machine, so the commitment to two boxes is wasted."""
    catalog = box_catalog()
    large = {"name": "large.one", "vcpus": 4, "usd_per_hour_1y": 2}
    catalog["instances"].append(catalog["instances"][0] | large)
    spec = unsure(tmp_path, 0, pricing="1y").spec
    candidate = Case(tmp_path, spec, catalog).plan()["uncertainty"]["candidates"][0]
    move_usd = 2 * 0.25
    assert candidate["expected_regret_usd_per_month"] == near(
        0.3 * 0.7 * HOURS + 0.3 * (1.4 * HOURS + move_usd / 12)
    )


@pytest.mark.parametrize("seed", range(5))
def test_each_scenario_is_as_by_brute_force(tmp_path, seed):
    sure, catalog = random_problem(seed)
    factors = {"low": 0.5, "likely": 1, "high": 1.5}

    def at(spec, key, scale):
        return changed(spec, key, [scale(workload[key]) for workload in sure["workloads"]])

    spec = sure
    for key in ("capacity_gib", "requests_per_s"):
        spec = at(spec, key, lambda value: {name: value * f for name, f in factors.items()})
    plan = Case(tmp_path, spec, catalog).plan()
    scenarios = plan["uncertainty"]["scenarios"]
    assert len(scenarios) == 9
    regret = 0
    for scenario in scenarios:
        truth = at(sure, "capacity_gib", lambda gib, s=scenario: gib * factors[s["capacity"]])
        truth = at(truth, "requests_per_s", lambda value, s=scenario: value * factors[s["rate"]])
        least_usd = least_usd_per_hour(truth, catalog) * HOURS
        assert scenario["cheapest"]["usd_per_month"] == near(least_usd)
        regret += scenario["weight"] * (scenario["usd_per_month"] - least_usd)
    assert regret == near(min(regrets(plan)))


def test_the_size_that_is_chosen_follows_the_day(tmp_path):
    shape = [1] * 12 + [0.25] * 12
    plan = unsure(tmp_path, 1e6, {"requests_per_s_by_hour": shape}).plan()
    counts = [p["cluster"]["usd_per_hour"] for p in plan["schedule"]["periods"]]
    assert counts == near([4, 1])


def test_verify_holds_a_plan_to_what_it_claims(tmp_path):
    plan = unsure(tmp_path, 1e6).plan()
    higher = unsure(tmp_path, 1e6, {"requests_per_s": RATES | {"high": 5000}})
    assert "above the profile's top rate" in higher.faults(plan)
    case = unsure(tmp_path, 0)
    plan = case.plan()
    plan["uncertainty"]["scenarios"][-1]["is_served"] = True
    assert "at likely capacity and a high rate" in case.faults(plan)


def test_a_high_end_that_nothing_serves_names_its_key(tmp_path):
    case = unsure(tmp_path, 0, {"capacity_gib": {"likely": 900, "high": 20000}})
    assert "`capacity_gib.high`" in case.refusal(status=3)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ({"low": 3, "likely": 2}, "requests_per_s.low is 3; expected no more than `likely`"),
        ({"high": 1, "likely": 2}, "requests_per_s.high is 1"),
        ({"low": 1, "high": 2}, "requests_per_s.likely is missing"),
        ({"likely": 1, "hihg": 2}, 'did you mean "high"'),
        (1000, "uncertainty would have no effect"),
    ],
)
def test_bad_input_is_named(tmp_path, rate, message):
    assert message in unsure(tmp_path, 0, {"requests_per_s": rate}).refusal()
