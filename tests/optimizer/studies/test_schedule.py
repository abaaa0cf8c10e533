"""Load that changes over the day."""

import random

import pytest
from support.program import answer, refusal, run, write_json
from support.small_problems import HOURS, least_usd_per_hour, random_problem
from support.studies import (
    DAYS,
    QUICK_MOVES,
    Case,
    box_catalog,
    box_spec,
    changed,
    near,
    part_usd,
)

# Four boxes from 08:00 to 16:00, and one otherwise.
OFFICE_HOURS = [1000] * 8 + [4000] * 8 + [1000] * 8


def office(folder, workload=None, **top):
    load = {"requests_per_s": None, "requests_per_s_by_hour": OFFICE_HOURS} | (workload or {})
    return Case(folder, box_spec(load, **{"moves": QUICK_MOVES} | top), box_catalog())


def periods_of(plan):
    return [(p["first_hour"], p["hours"]) for p in plan["schedule"]["periods"]]


def test_a_day_worked_out_by_hand(tmp_path):
    """The lone box sends or takes 900 GiB in a quarter of an hour. The four new ones overlap for
    that long in the morning, and the one in the evening."""
    plan = office(tmp_path).plan()
    assert periods_of(plan) == [(8, 8), (16, 16)]
    assert [period["move"]["hours"] for period in plan["schedule"]["periods"]] == [0.25, 0.25]
    assert part_usd(plan, "machines") == near((8 * 4 + 16) * DAYS)
    assert part_usd(plan, "changing clusters") == near((4 + 1) * 0.25 * DAYS)
    assert plan["usd_per_month"] == near(plan["schedule"]["usd_per_month"])
    assert plan["schedule"]["fixed_usd_per_month"] == near(4 * HOURS)
    assert plan["schedule"]["lower_bound_usd_per_month"] == near(2 * HOURS)


def test_a_small_saving_keeps_the_fixed_cluster(tmp_path):
    """The saving is 1 - 49.25 / 96, or 48.7%."""
    assert office(tmp_path, schedule={"least_saving_percent": 48}).plan()["usd_per_month"] < 2000
    plan = office(tmp_path, schedule={"least_saving_percent": 49}).plan()
    assert plan["schedule"]["recommended"] == "fixed"
    assert periods_of(plan) == [(8, 8), (16, 16)]
    assert plan["usd_per_month"] == near(4 * HOURS)


def test_a_move_must_fit_in_the_period_before_it(tmp_path):
    """At 2.5% of the speed it takes 10 hours, so the large cluster must stay for that long.
    At 2% two moves take more than a day."""
    moves = {"start_minutes": 0, "speed_use_percent": 2.5}
    peak = [1000] * 23 + [12000]
    plan = office(tmp_path, {"requests_per_s_by_hour": peak}, moves=moves).plan()
    assert sorted(hours for _, hours in periods_of(plan)) == [10, 14]
    assert plan["schedule"]["usd_per_month"] == near((10 * 12 + 14 + 10 * 13) * DAYS)
    moves["speed_use_percent"] = 2
    plan = office(tmp_path, {"requests_per_s_by_hour": peak}, moves=moves).plan()
    assert (plan["schedule"]["recommended"], periods_of(plan)) == ("fixed", [])


def test_a_commitment_is_not_switched_off_at_night(tmp_path):
    plan = office(tmp_path, pricing="1y").plan()
    assert plan["schedule"]["fixed_usd_per_month"] == near(4 * 0.7 * HOURS)
    assert plan["usd_per_month"] == near(49.25 * DAYS)
    assert any("Do not commit" in warning for warning in plan["warnings"])


def test_traffic_between_zones_follows_the_mean_rate(tmp_path):
    """Half of each write's two copies cross, at a mean of 2,000 writes of 1 MiB a second."""
    workload = {"replicas": 2, "request_size": "1MiB", "read_share": 0}
    plan = office(tmp_path, workload, zones=2).plan()
    assert part_usd(plan, "cross-zone traffic") == near(2000 / 1024 * 3600 * HOURS * 0.01)
    assert part_usd(plan, "machines") == near(2 * 48 * DAYS)


def test_a_rate_scales_the_shape(tmp_path):
    plan = office(tmp_path, {"requests_per_s": 2000}).plan()
    rates = plan["schedule"]["workloads"][0]["requests_per_s_by_hour"]
    assert rates == [rate / 2 for rate in OFFICE_HOURS]


@pytest.mark.parametrize("seed", range(6))
def test_each_period_and_the_bound_are_as_by_brute_force(tmp_path, seed):
    steady, catalog = random_problem(seed)
    draw = random.Random(seed)
    shapes = [[1] + [draw.choice([0.1, 0.3, 1]) for _ in range(2)] for _ in steady["workloads"]]
    shapes = [[share for share in shape for _ in range(8)] for shape in shapes]
    spec = changed(steady, "requests_per_s_by_hour", shapes)
    spec |= {"schedule": {"least_saving_percent": 0}, "moves": QUICK_MOVES}
    schedule = Case(tmp_path, spec, catalog).plan()["schedule"]

    def least(hours):
        peaks = [workload["requests_per_s"] for workload in steady["workloads"]]
        shares = [max(shape[hour % 24] for hour in hours) for shape in shapes]
        rates = [peak * share for peak, share in zip(peaks, shares, strict=True)]
        return least_usd_per_hour(changed(steady, "requests_per_s", rates), catalog)

    assert schedule["fixed_usd_per_month"] == near(least(range(24)) * HOURS)
    assert schedule["lower_bound_usd_per_month"] == near(
        sum(least([hour]) for hour in (0, 8, 16)) * HOURS / 3
    )
    assert schedule["usd_per_month"] <= schedule["fixed_usd_per_month"]
    for period in schedule["periods"]:
        hours = range(period["first_hour"], period["first_hour"] + period["hours"])
        assert period["cluster"]["usd_per_hour"] == near(least(hours))


def traced(folder, times, **settings):
    lines = "".join(f"{time},read,key,4096\n" for time in times)
    (folder / "log.csv").write_text("time,op,key,size\n" + lines)
    return office(folder, {"requests_per_s_by_hour": "trace", "trace": "log.csv"} | settings)


def test_a_trace_gives_each_hour_its_busiest_window_of_any_day(tmp_path):
    times = [hour * 3600 + 10 for hour in range(48)]
    times += [9 * 3600 + 600] * 30 + [9 * 3600 + 1200] * 45 + [33 * 3600 + 600] * 60
    plan = traced(tmp_path, times, peak_window_s=60).plan()
    rates = plan["schedule"]["workloads"][0]["requests_per_s_by_hour"]
    assert rates == near([1 / 60] * 9 + [1] + [1 / 60] * 14)


def test_a_trace_must_cover_a_day(tmp_path):
    assert "covers 6 hours" in traced(tmp_path, [0, 5 * 3600]).refusal()


def test_verify_checks_every_hour(tmp_path):
    plan = office(tmp_path).plan()
    late = OFFICE_HOURS[:20] + [1500] + OFFICE_HOURS[21:]
    faults = office(tmp_path, {"requests_per_s_by_hour": late}).faults(plan)
    assert "the period from 16:00, at 20:00" in faults
    slow = office(tmp_path, moves={"start_minutes": 0, "speed_use_percent": 50})
    assert "the move into the period from 08:00 takes 30" in slow.faults(plan)
    steady = Case(tmp_path, box_spec({"requests_per_s": 4000}), box_catalog())
    assert "the spec's load is steady" in steady.faults(plan)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda plan: plan["schedule"]["periods"].pop(), "cover 8 hours"),
        (lambda plan: plan["schedule"]["periods"][0].update(first_hour=9), "does not start when"),
        (lambda plan: plan["schedule"].update(usd_per_month=1), "the schedule is stated at $1.00"),
        (lambda plan: plan.update(usd_per_month=0, line_items=[]), "with its schedule alone"),
    ],
)
def test_verify_finds_a_damaged_schedule(tmp_path, damage, fault):
    case = office(tmp_path)
    plan = case.plan()
    damage(plan)
    assert fault in case.faults(plan)


def test_an_export_builds_the_cluster_of_an_hour(tmp_path):
    path = write_json(tmp_path / "saved.json", office(tmp_path).plan())

    def machines(*flags):
        tree = answer("export", "terraform", path, *flags)
        return sum(group["count"] for group in tree["resource"]["aws_instance"].values())

    assert [machines("--hour", hour) for hour in (7, 8, 15, 16)] == [1, 4, 4, 1]
    assert machines() == 4
    assert "--hour gives" in run("export", "kubernetes", path).stderr
    steady = write_json(tmp_path / "steady.json", Case(tmp_path, box_spec(), box_catalog()).plan())
    assert "no period for --hour 3" in refusal("export", "terraform", steady, "--hour", 3)


@pytest.mark.parametrize(
    ("workload", "top", "message"),
    [
        ({"requests_per_s_by_hour": [1] * 23}, {}, "has 23 rates; expected 24"),
        ({"requests_per_s_by_hour": [0] * 24}, {}, "is all 0"),
        ({"requests_per_s_by_hour": [1] * 23 + [-1]}, {}, "requests_per_s_by_hour[23]"),
        ({"requests_per_s_by_hour": "log.csv"}, {}, 'a list of 24 rates, or "trace"'),
        ({"requests_per_s_by_hour": "trace"}, {}, "trace is missing"),
        ({"peak_window_s": 60}, {}, "peak_window_s needs"),
        ({}, {"schedule": {"most_changes": 1}}, "schedule.most_changes"),
        ({}, {"moves": {"speed_use_percent": 0.5}}, "moves.speed_use_percent"),
        ({"requests_per_s_by_hour": None, "requests_per_s": 1}, {}, "moves would have no effect"),
    ],
)
def test_bad_input_is_named(tmp_path, workload, top, message):
    assert message in office(tmp_path, workload, **top).refusal()
