"""`trace curve` against a plain LRU cache."""

import pytest
from support.program import answer, check_schema, refusal
from support.traces import lru_misses, random_rows, write_trace

CURVE = ("trace", "curve")
ZIPF = "example:zipf,requests=150000,objects=60000,zipf=0.6"


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_point_is_a_plain_lru_cache(tmp_path, seed):
    rows = random_rows(3000, 300 * seed, seed)
    curve = answer(*CURVE, write_trace(tmp_path / "t.csv", rows))
    check_schema(curve, "trace-curve")
    all_bytes = sum(row[3] for row in rows)
    assert curve["points"][0]["size_bytes"] < max(row[3] for row in rows)
    assert curve["points"][-1]["misses"] == curve["unlimited"]["misses"]
    for point in curve["points"]:
        misses, missed_bytes = lru_misses(rows, point["size_bytes"])
        assert (point["misses"], point["byte_miss_ratio"]) == (misses, missed_bytes / all_bytes)


def test_sizes_come_in_the_order_given(tmp_path):
    rows = [[time, "read", key, 100] for time, key in enumerate("abcab")]
    points = answer(*CURVE, write_trace(tmp_path / "t.csv", rows), "--sizes", "300,299,300")[
        "points"
    ]
    assert [(point["size_bytes"], point["misses"]) for point in points] == [
        (300, 3),
        (299, 5),
        (300, 3),
    ]


def test_ranges_are_cached_in_blocks(tmp_path):
    rows = [[1, "read", "a", 8192, 0], [2, "read", "a", 100, 4100], [3, "read", "a", 100, 9000]]
    path = write_trace(tmp_path / "t.csv", rows, "time,op,key,size,offset\n")
    assert answer(*CURVE, path)["unlimited"]["miss_ratio"] == 3 / 4
    assert answer(*CURVE, path, "--block-size", "1MiB")["unlimited"]["miss_ratio"] == 1 / 3


def test_a_sample_is_within_its_margins():
    sizes = ("--sizes", "256MiB,1GiB,4GiB")
    exact = answer(*CURVE, ZIPF, *sizes)["points"]
    sample = answer(*CURVE, ZIPF, *sizes, "--sample-rate", 0.2)
    assert "is an estimate" in sample["warnings"][0]
    for truth, point in zip(exact, sample["points"], strict=True):
        for key in ("miss_ratio", "byte_miss_ratio"):
            assert abs(point[key] - truth[key]) <= point[f"{key}_error"] < 0.1
            assert truth[f"{key}_error"] == 0


def test_a_memory_limit_is_a_sample_at_the_rate_that_fits():
    limited = answer(*CURVE, ZIPF, "--memory-limit", "4MiB")
    assert limited["sample_rate"] < 1
    assert limited == answer(*CURVE, ZIPF, "--sample-rate", limited["sample_rate"])


def test_a_curve_needs_requests(tmp_path):
    assert "only deletes" in refusal(
        *CURVE, write_trace(tmp_path / "t.csv", [[1, "delete", "a", 0]])
    )
    assert "raise --sample-rate" in refusal(
        *CURVE, "example:zipf,requests=1", "--sample-rate", 1e-9
    )
