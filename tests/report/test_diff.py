"""Each plan starts from $515: $219 and $146 of machines, and 1,875 GiB at $0.08."""

import csv
import io
import json

import pytest
from support.plans import (
    bare_plan,
    cluster_plan,
    full_plan,
    item,
    scheduled_plan,
    shown,
    with_items,
)
from support.program import answer, check_schema, refusal, run, write_json


@pytest.fixture
def files(tmp_path):
    def write(new, old=None):
        old_path = write_json(tmp_path / "old.json", old or cluster_plan())
        return old_path, write_json(tmp_path / "new.json", new)

    return write


@pytest.fixture
def diff(files):
    def compare(new, old=None):
        result = answer("diff", *files(new, old))
        check_schema(result, "diff")
        change = pytest.approx(result["usd_per_month_change"])
        assert sum(result["causes"].values()) == change
        assert sum(entry["usd_per_month_change"] for entry in result["items"]) == change
        return result

    return compare


def causes(result):
    return [
        round(result["causes"][f"{name}_usd_per_month"], 6) for name in ("price", "need", "other")
    ]


def with_volumes(gib, usd_per_gib, capacity_gib=1200):
    plan = cluster_plan()
    plan["cluster"]["workloads"][0]["capacity_gib"] = capacity_gib
    volumes = item("volumes", "gp3 capacity", gib, "GiB-month", usd_per_gib)
    return with_items(plan, [*plan["line_items"][:2], volumes])


def test_the_order_of_items_is_no_change(diff):
    plan = cluster_plan()
    result = diff(with_items(plan, plan["line_items"][::-1]))
    assert (result["usd_per_month_change"], result["items"], result["changes"]) == (0, [], [])


def test_a_new_price(diff):
    assert causes(diff(with_volumes(1875, 0.10))) == [37.5, 0, 0]


def test_a_new_need(diff):
    result = diff(with_volumes(2875, 0.08, capacity_gib=2000))
    assert causes(result) == [0, 80, 0]
    assert result["changes"] == [
        {"kind": "need", "subject": "orders", "key": "capacity_gib", "old": 1200, "new": 2000}
    ]


def test_both_at_once(diff):
    """1,875 GiB at 2 cents more, and 1,000 more GiB at 10 cents."""
    assert causes(diff(with_volumes(2875, 0.10, capacity_gib=2000))) == [37.5, 100, 0]


def test_another_choice_for_the_same_need_follows_from_new_prices(diff):
    plan = with_items(cluster_plan(), [item("machines", "m8g.large", 730, "hour", 0.5)])
    assert causes(diff(plan)) == [0, 0, -150]
    plan["prices"][0]["as_of"] = "2026-12"
    assert causes(diff(plan)) == [-150, 0, 0]


def test_another_region_is_another_price(diff):
    plan = with_volumes(1875, 0.10) | {"region": "aws:eu-west-1"}
    for entry in plan["line_items"]:
        entry["region"] = plan["region"]
    result = diff(plan)
    assert [entry["price_usd_per_month"] for entry in result["items"]] == [pytest.approx(37.5)]


def test_moving_into_a_tier_is_no_change_of_price(diff):
    def tiers(*amounts):
        return with_items(
            cluster_plan(), [item("egress", "x", n, "GiB", usd) for n, usd in amounts]
        )

    result = diff(tiers((50, 0.05), (100, 0.09)), tiers((80, 0.09)))
    assert causes(result) == [0, 0, 4.3]


def test_choices_and_warnings(diff):
    plan = full_plan(name="orders")
    plan["caches"][0]["recommended"] = "lifecycle"
    result = diff(plan | {"warnings": ["new"]}, full_plan())
    assert [(c["kind"], c["old"], c["new"]) for c in result["changes"]] == [
        ("choice", "learned", "lifecycle")
    ]
    assert result["warnings"] == ["new"]
    assert result["past_warnings"] == ["orders uses a modelled profile."]


def test_a_schedule_is_compared_by_the_machines_and_the_hours_that_it_runs(diff):
    """One more machine for 365 hours at 10 cents. The peak and the fixed cluster stay the same."""
    result = diff(scheduled_plan(night_count=2, night_rate=4000), scheduled_plan())
    assert causes(result) == [0, 36.5, 0]
    *needs, choice = result["changes"]
    night = [*range(8), *range(20, 24)]
    assert [(need["key"], need["old"], need["new"]) for need in needs] == [
        (f"requests_per_s at {hour:02}:00", 100, 4000) for hour in night
    ]
    assert list(choice.values()) == ["choice", "m7g.large", "machines, 20:00 to 08:00", 1, 2]


def test_a_fixed_cluster_that_is_not_bought_is_no_change(diff):
    plan = scheduled_plan()
    plan["cluster"]["pricing"] = "1y"
    plan["cluster"]["machines"][0]["type"] = "m8g.large"
    assert diff(plan, scheduled_plan())["changes"] == []


def test_storage_prices_do_not_hide_new_machine_prices_of_the_same_region(diff):
    old = cluster_plan()
    new = with_items(cluster_plan(), [item("machines", "m8g.large", 730, "hour", 0.5)])
    for plan in old, new:
        plan["prices"].append(plan["prices"][0] | {"as_of": "2025-10"})
    new["prices"][0]["as_of"] = "2026-12"
    assert causes(diff(new, old)) == [-150, 0, 0]


def test_a_plan_without_needs_gets_no_cause(diff):
    assert causes(diff(bare_plan())) == [0, 0, -369]


@pytest.mark.parametrize(
    ("gib", "percent", "status"),
    [(2518.75, 10, 0), (2519, 10, 4), (1875, 0, 0), (1876, 0, 4), (100, 0, 0)],
)
def test_the_threshold(files, tmp_path, gib, percent, status):
    """643.75 more GiB are $51.50, which is 10% exactly."""
    output = tmp_path / "diff.json"
    paths = files(with_volumes(gib, 0.08))
    result = run(
        "diff", *paths, "--fail-above-percent", percent, "--out-file", output, status=status
    )
    written = json.loads(output.read_text())
    check_schema(written, "diff")
    assert written["threshold"]["is_met"] == (status == 0)
    assert ("--fail-above-percent" in result.stderr) == (status == 4)


def test_any_rise_from_nothing_fails(files):
    free = {"stowage_plan": 1, "usd_per_month": 0, "line_items": []}
    paths = files(cluster_plan(), free)
    assert answer("diff", *paths, "--fail-above-percent", 1e9, status=4)["percent_change"] is None


def test_formats(files):
    paths = files(with_volumes(2875, 0.10, capacity_gib=2000))
    comment = run("diff", *paths, "--format", "markdown").stdout
    assert "**+$137.50 a month** (up 26.7% from $515.00 to $652.50)" in comment
    assert "| gp3 capacity | $150.00 | $287.50 | +$37.50 | +$100.00 | +$137.50 |" in comment
    assert shown(answer("diff", *paths), "markdown") == comment
    (row,) = csv.DictReader(io.StringIO(run("diff", *paths, "--format", "csv").stdout))
    assert (row["old_quantity"], row["new_unit_usd"]) == ("1875", "0.1")


def test_bad_usage(files):
    assert "only one" in refusal("diff", "-", "-", input="")
    assert "0 or more" in refusal("diff", *files(cluster_plan()), "--fail-above-percent", "-1")
