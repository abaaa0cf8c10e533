"""Real logs in every format, against counts made by other programs."""

import csv

import pytest
from support.program import SHARED, answer, check_schema, needs_shared

TRACES = SHARED / "data" / "traces"
pytestmark = needs_shared


def expected_rows():
    if not TRACES.is_dir():
        return []
    with (TRACES / "expected.csv").open(newline="") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


def arguments_for(row):
    named = ["--trace-format", row["format"]] if row["format"] == "u32-keys" else []
    return [TRACES / row["file"], *named]


def figures(row):
    return {key: float(value) if value else None for key, value in list(row.items())[2:]}


@pytest.mark.parametrize("row", expected_rows())
def test_stats_equal_the_reference_counts(row):
    stats = answer("trace", "stats", *arguments_for(row))
    assert stats["format"] == row["format"]
    assert {key: stats[key] for key in figures(row)} == figures(row)
    check_schema(stats, "trace-stats")


def test_the_curve_equals_libcachesim():
    trace = TRACES / "cloudphysics.oracleGeneral.gz"
    points = answer("trace", "curve", trace, "--sizes", "16MiB,128MiB,1GiB")["points"]
    misses = [95095, 93374, 71704]
    assert [point["misses"] for point in points] == misses
    assert [point["miss_ratio"] for point in points] == [count / 113872 for count in misses]
