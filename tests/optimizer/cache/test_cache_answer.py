"""What `cache` says, alone and in a plan, and what other commands make of it."""

import csv
import io
import json

import pytest
from pytest import approx
from support.caching import DAY, GIB, MONTH, REGIONS, Prices, by_name
from support.program import EXAMPLES, answer, check_schema, read_json, refusal, run, write_json
from support.traces import write_trace

TRACE = {"requests": 3000, "objects": 100, "min_size": "1MiB", "max_size": "1GiB", "duration": "9d"}
HOT = "example:zipf," + ",".join(f"{key}={value}" for key, value in TRACE.items())
LOG_LINE = '{} - - [01/Jan/2026:{:02}:00:00 +0000] "GET /{} HTTP/1.1" {} {}\n'


def write_log(folder, requests):
    """Each is a client, a key, a status and a size, an hour after the one before."""
    lines = [LOG_LINE.format(client, n, *rest) for n, (client, *rest) in enumerate(requests)]
    (folder / "access.log").write_text("".join(lines))
    return folder / "access.log"


def test_a_month_leaves_out_the_cold_start(tmp_path):
    rows = [[day * DAY, "read", "a", GIB] for day in range(0, 100, 2)] + [
        [99 * DAY, "read", "a", 0]
    ]
    document = answer("cache", write_trace(tmp_path / "t.csv", rows), *Prices().flags)
    check_schema(document, "cache")
    assert document["recommended"] == "keep-all"
    assert not document["month"]["is_short"]
    assert document["usd_per_month"] == document["advice"]["usd_per_month"] == approx(0.023)
    assert document["advice"]["today_usd_per_month"] == approx(25 * 0.02 * MONTH / (49.5 * DAY))
    assert "the trace's last 49.5 days" in document["advice"]["text"]


def test_a_short_trace_gives_a_range_and_says_what_would_settle_it():
    document = answer("cache", HOT, *REGIONS, "--time-scale", 1 / 36)
    advice = document["advice"]
    assert advice["low_usd_per_month"] <= advice["usd_per_month"] <= advice["high_usd_per_month"]
    assert advice["longest_seen_gap_s"] <= 6 * 3600
    assert "too short to say" in advice["text"]
    assert any("a log of 52.9 days would settle it" in text for text in document["warnings"])


def test_a_trace_of_one_moment_has_no_monthly_cost(tmp_path):
    path = write_trace(tmp_path / "t.csv", [[5, "read", "a", GIB]] * 3)
    document = answer("cache", path, *Prices().flags)
    check_schema(document, "cache")
    assert document["advice"]["usd_per_month"] is None
    assert by_name(document)["oracle"]["usd"] == approx(0.02)


def test_the_classes_with_no_upper_end_say_where_they_begin(tmp_path):
    rows = [[0, "read", "at", 16 << 20], [1, "read", "over", (16 << 20) + 1]]
    document = answer("cache", write_trace(tmp_path / "t.csv", rows), *Prices(1, 1).flags)
    learned = by_name(document)["learned"]
    assert [entry["size_up_to_bytes"] for entry in learned["classes"]] == [16 << 20, None]
    edges = {"visits_up_to": 24, "pause_up_to_s": MONTH, "size_up_to_bytes": 16 << 20}
    assert learned["last_edges"] == approx(edges)


def test_readers_are_listed_until_a_filter_picks_them(tmp_path):
    log = write_log(tmp_path, [("10.0.0.1", "a", 200, GIB)] * 3 + [("192.0.2.7", "a", 200, GIB)])
    everyone = answer("cache", log, *Prices(1, 1).flags)
    assert [(r["client"], r["share"]) for r in everyone["readers"]] == [
        ("10.0.0.1", 0.75),
        ("192.0.2.7", 0.25),
    ]
    assert any("taken as remote" in text for text in everyone["warnings"])
    picked = answer("cache", log, *Prices(1, 1).flags, "--client", "10.0.0.0/8")
    assert "readers" not in picked
    assert by_name(picked)["remote"]["usd"] == approx(3)


def test_partial_reads_with_no_offset_give_a_range(tmp_path):
    log = write_log(tmp_path, [("10.0.0.1", "a", 206, GIB)] * 4)
    partial = answer("cache", log, *Prices(1, 0).flags)["partial_reads"]
    assert (partial["every_miss_usd"], partial["fetched_whole_usd"]) == approx((4, 1))


def test_a_latency_buys_the_least_memory_that_meets_it():
    roomy = answer("cache", HOT, *REGIONS, "--latency-ms", 1e6)["memory_tier"]
    assert roomy["machines"] == 0
    target_ms = (roomy["without_ms"] + roomy["curve"][-1]["mean_latency_ms"]) / 2
    document = answer("cache", HOT, *REGIONS, "--latency-ms", target_ms)
    check_schema(document, "cache")
    tier = document["memory_tier"]
    assert tier["mean_latency_ms"] <= target_ms
    smaller = [point for point in tier["curve"] if point["size_bytes"] < tier["size_bytes"]]
    assert min(point["mean_latency_ms"] for point in smaller) > target_ms
    machines = answer("catalog", "show", "aws:us-east-1")["instances"]
    (machine,) = (m for m in machines if m["name"] == tier["machine_type"])
    assert machine["memory_gib"] * GIB * tier["machines"] >= tier["size_bytes"]
    assert tier["usd_per_month"] == approx(machine["usd_per_hour"] * 730 * tier["machines"])
    assert document["usd_per_month"] == approx(document["advice"]["usd_per_month"])
    assert "the nearest is" in refusal("cache", HOT, *REGIONS, "--latency-ms", 0.001, status=3)


@pytest.mark.parametrize("last", [[0, "read", "a", GIB], [DAY, "write", "a", GIB]])
def test_no_latency_is_claimed_for_reads_that_were_never_timed(tmp_path, last):
    path = write_trace(tmp_path / "t.csv", [[0, "read", "a", GIB], last])
    assert "no read in the second half" in refusal("cache", path, *REGIONS, "--latency-ms", 1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "--origin is missing"),
        (REGIONS[:2], "--region is missing"),
        ((*REGIONS, "--storage-class", "standrd"), '"standard"'),
        ((*REGIONS, "--egress-usd-per-gib", -1), "--egress-usd-per-gib"),
        ((*REGIONS, "--block-size", 1), "--block-size"),
        ((*REGIONS, "--writes-from", "moon"), "--writes-from"),
    ],
)
def test_bad_options_are_named(flags, message):
    assert message in refusal("cache", HOT, *flags)


def write_plan(folder, name, **entry):
    cache = {"name": "assets", "trace": TRACE, "origin": "aws:us-west-2"} | entry
    check_schema(cache, "cache-spec")
    spec = {"stowage_spec": 1, "region": "aws:us-east-1", "caches": [cache]}
    run("plan", write_json(folder / "spec.json", spec), "--out-file", folder / name)
    return folder / name


def test_a_bad_sample_rate_is_found_before_any_trace_is_read(tmp_path):
    first = {"name": "first", "trace": "absent.csv", "egress_usd_per_gib": 1}
    spec = {"stowage_spec": 1, "caches": [first, first | {"name": "last", "sample_rate": 2}]}
    assert "sample_rate" in refusal("plan", write_json(tmp_path / "spec.json", spec))


def test_a_plan_holds_the_answer_and_every_format_adds_up(tmp_path):
    path = write_plan(tmp_path, "plan.json")
    plan, alone = read_json(path), answer("cache", HOT, *REGIONS)
    check_schema(plan["caches"][0], "cache")
    assert plan["caches"][0]["policies"] == alone["policies"]
    assert plan["usd_per_month"] == approx(alone["advice"]["usd_per_month"])
    for document in (path, write_json(tmp_path / "alone.json", alone)):
        rows = csv.DictReader(io.StringIO(run("report", document, "--format", "csv").stdout))
        assert sum(float(row["usd_per_month"]) for row in rows) == approx(plan["usd_per_month"])
        assert "keep-all" in run("report", document, "--format", "markdown").stdout
        page = run("report", document, "--format", "html").stdout
        for title in ("Cost against TTL", "Cost against size", "side by side", "Miss ratio curve"):
            assert title in page


def test_diff_and_the_exports_read_a_real_plan(tmp_path):
    old = write_plan(tmp_path, "old.json")
    new = write_plan(tmp_path, "new.json", storage_usd_per_gib_month=0.046, lifecycle_days=5)
    change_usd = read_json(new)["usd_per_month"] - read_json(old)["usd_per_month"]
    assert change_usd > 0
    assert answer("diff", old, new)["usd_per_month_change"] == approx(change_usd)
    for path, days in ((old, 27), (new, 5)):
        (rule,) = json.loads(run("export", "lifecycle", path).stdout)["Rules"]
        assert rule["Expiration"] == {"Days": days}
    assert 'resource "aws_s3_bucket"' in run("export", "terraform", old).stdout


def test_a_rule_that_costs_more_than_no_cache_is_exported_with_a_caution(tmp_path):
    trace = TRACE | {"objects": 20000, "duration": "90d"}
    caution = "costs more than no cache"
    assert caution in run("export", "lifecycle", write_plan(tmp_path, "a.json", trace=trace)).stderr
    assert caution not in run("export", "lifecycle", write_plan(tmp_path, "b.json")).stderr


def test_the_demo_has_a_cluster_and_a_cache_that_pays():
    plan = answer("plan", EXAMPLES / "demo.json")
    (cache,) = plan["caches"]
    assert cache["usd_per_month"] < cache["advice"]["today_usd_per_month"] / 2
    cluster_items = [item for item in plan["line_items"] if not item["part"].startswith("cache")]
    cluster_usd = sum(item["usd_per_month"] for item in cluster_items)
    assert cluster_usd > 0
    assert plan["usd_per_month"] == approx(cluster_usd + cache["usd_per_month"])
