"""The figures of `trace stats`, and the traces that stowage makes."""

from collections import Counter, defaultdict

import pytest
from support.program import answer, check_schema, refusal, run, write_json
from support.traces import converted, write_trace

STATS = ("trace", "stats")
REGIONS = ["x", "y", "z"]


@pytest.fixture
def small(tmp_path):
    """Ten seconds, of which the first has three requests."""
    rows = [
        [0, "read", "a", 1000],
        [0.2, "read", "a", 1000],
        [0.9, "read", "b", 1000],
        [5, "write", "c", 9000],
        [10, "delete", "a", 0],
    ]
    return write_trace(tmp_path / "small.csv", rows)


def test_a_planners_figures(small):
    stats = answer(*STATS, small)
    assert stats["read_share"] == 0.75
    assert (stats["requests_per_s"], stats["peak_requests_per_s"]) == (0.4, 3)
    assert stats["working_set_bytes"] == 11000
    assert (stats["objects_read"], stats["objects_read_once"]) == (2, 1)
    sizes = stats["request_size"]
    assert (sizes["mean_bytes"], sizes["median_bytes"], sizes["max_bytes"]) == (3000, 1000, 9000)
    assert [list(entry.values()) for entry in sizes["classes"]] == [
        [1024, 3, 3000],
        [16384, 1, 9000],
    ]


@pytest.mark.parametrize("command", ["stats", "curve"])
@pytest.mark.parametrize("name", ["table", "csv", "markdown", "html"])
def test_every_output_format(small, command, name):
    figure = {"stats": "75", "curve": "75"}[command]
    assert figure in run("trace", command, small, "--format", name).stdout


@pytest.mark.parametrize("exponent", [0, 0.8, 1.2])
def test_generated_popularity_follows_zipf_and_is_recognised(exponent):
    name = f"example:zipf,requests=30000,objects=500,zipf={exponent}"
    counts = Counter(int(row["key"]) for row in converted(name))
    weights = [rank**-exponent for rank in range(1, 501)]
    expected = [30000 * weight / sum(weights) for weight in weights]
    chi_squared = sum((counts[rank] - mean) ** 2 / mean for rank, mean in enumerate(expected))
    assert 400 < chi_squared < 610  # 499 degrees of freedom, give or take 3.3 deviations.
    assert answer(*STATS, name)["skew"]["zipf_exponent"] == pytest.approx(exponent, abs=0.06)


def test_generated_rhythm_sizes_and_sites():
    rows = converted(
        "example:zipf,requests=20000,objects=50,sites=a+b,home-share=1,write-share=0.2"
    )
    by_day = sum(8 <= float(row["time"]) % 86400 / 3600 < 20 for row in rows) / len(rows)
    assert by_day == pytest.approx(0.5 + 0.5 / 3.1416, abs=0.015)  # Half a wave of swing 0.5.
    assert sum(row["op"] == "write" for row in rows) == pytest.approx(4000, abs=200)
    assert len({(row["key"], row["size"], row["site"]) for row in rows}) == 50
    assert all(1024 <= int(row["size"]) <= 1 << 20 for row in rows)


def test_the_seed_alone_decides_a_generated_trace():
    first = run("trace", "generate", "--requests", 50, "--seed", 2).stdout
    assert first == run("trace", "convert", "example:zipf,requests=50,seed=2").stdout
    assert first != run("trace", "generate", "--requests", 50).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["example:zipf,reqests=5"], 'did you mean "requests"'),
        (["example:zipf,sites=a,b"], "join sites with +"),
        (["example:zipf,requests=1e12"], "requests"),
        (["example:zipg"], "example:zipf"),
        (["example:zipf", "--site", "a"], "takes no filters"),
        (["example:zipf", "example:racks"], "cannot be joined"),
        (["example:zipf", "--spread", "uniform", "--regions", "a,A"], "two or more different"),
        (["example:zipf", "--regions", "a,b"], "go with --spread"),
    ],
)
def test_bad_settings_say_why(arguments, cause):
    assert cause in refusal("trace", "convert", *arguments)


@pytest.mark.parametrize(
    ("way", "writers", "readers", "shared"),
    [
        ("uniform", 3, 3, 3),
        ("region-aware", 1, 1, 0),
        ("aggregation", 3, 1, 1),
        ("replication", 1, 2, 0),
    ],
)
def test_spreading_over_regions(way, writers, readers, shared):
    source = "example:zipf,requests=3000,objects=20,zipf=0,write-share=0.5,sites=old"
    rows = converted(source, "--spread", way, "--regions", ",".join(REGIONS))
    assert [row | {"site": "old"} for row in rows] == converted(source)
    sites = defaultdict(lambda: {"read": set(), "write": set()})
    for row in rows:
        sites[row["key"]][row["op"]].add(row["site"])
    for own in sites.values():
        assert (len(own["write"]), len(own["read"])) == (writers, readers)
        assert len(own["write"] & own["read"]) == shared
    read_in = {row["site"] for row in rows if row["op"] == "read"}
    assert read_in == ({"x"} if way == "aggregation" else set(REGIONS))


def spec_with(tmp_path, **keys):
    workload = {"name": "app", "capacity_gib": 10, "units": 1, "profile": "modelled"} | keys
    spec = {"stowage_spec": 1, "region": "aws:us-east-1", "workloads": [workload]}
    check_schema(spec, "spec")
    return write_json(tmp_path / "spec.json", spec | {"filters": {"families": ["m6i"]}})


def planned_workload(spec):
    return answer("plan", spec)["cluster"]["workloads"][0]


def test_a_workload_takes_its_needs_from_a_trace(tmp_path, small):
    workload = planned_workload(spec_with(tmp_path, trace=small.name))
    assert (workload["requests_per_s"], workload["read_share"]) == (3, 0.75)
    assert workload["request_size"] == [
        {"size": 1000, "share": 0.75},
        {"size": 9000, "share": 0.25},
    ]
    assert (
        "busiest second in 10 s" in run("plan", tmp_path / "spec.json", "--format", "json").stdout
    )


def test_what_a_workload_states_wins(tmp_path, small):
    workload = planned_workload(
        spec_with(tmp_path, trace=small.name, trace_rate="mean", read_share=1)
    )
    assert (workload["requests_per_s"], workload["read_share"]) == (0.4, 1)
    generated = {"requests": 20000, "objects": 300, "zipf": 1}
    workload = planned_workload(spec_with(tmp_path, trace=generated, requests_per_s=7))
    assert workload["requests_per_s"] == 7
    assert float(workload["locality"].removeprefix("zipf:")) == pytest.approx(1, abs=0.05)


def test_a_workloads_trace_must_show_a_rate(tmp_path):
    write_trace(tmp_path / "one.csv", [[1, "read", "a", 1]])
    assert "give requests_per_s" in refusal("plan", spec_with(tmp_path, trace="one.csv"))
    assert "has no `trace`" in refusal("plan", spec_with(tmp_path, requests_per_s=1, time_scale=2))
