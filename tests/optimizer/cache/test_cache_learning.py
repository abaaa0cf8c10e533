"""The policies that learn, on traces whose best rule is known, and on real logs."""

import json
import random
import subprocess
import sys

import pytest
from pytest import approx
from support.caching import DAY, GIB, MIB, MONTH, REGIONS, Prices, costs, policies
from support.program import SHARED, needs_shared
from support.traces import write_trace

LEARNERS = ("capacity", "ttl", "histogram", "learned")
# The trace, the price of egress, and the time scale.
MODEL_CASES = [
    ("calgary-1994-10-to-1995-01.clf.gz", 0.09, 1),
    ("calgary-1994-10-to-1995-01.clf.gz", 0.02, 1),
    ("calgary-1994-10-to-1995-01.clf.gz", 0.09, 10),
    ("calgary-1994-10-to-1995-01.clf.gz", 0.02, 10),
    ("nasa-1995-08-01.clf.gz", 0.02, 300),
    ("uber-trace01-14.txt.gz", 0.02, 1000),
    ("apache-2015-05.combined.gz", 0.02, 100),
]


def visits(path, gaps_of, objects=2000, days=150):
    """New objects come all the time, and each is read again after gaps_of(its number)."""
    rows = []
    for key in range(objects):
        times = [key * days * DAY // objects]
        for gap_s in gaps_of(key):
            times.append(times[-1] + gap_s)
        rows += [[time, "read", key, MIB] for time in times if time < days * DAY]
    return write_trace(path / "visits.csv", sorted(rows))


def test_nothing_is_kept_where_nothing_is_read_again(tmp_path):
    found = policies(visits(tmp_path, lambda _: []), *Prices().flags)
    assert found["ttl"]["ttl_s"] == found["histogram"]["ttl_s"] == 0
    assert found["capacity"]["capacity_bytes"] == 0
    assert found["learned"]["first_visit_ttl_s"] < 3600
    assert found["break-even"]["usd"] > 1.9 * found["oracle"]["usd"]
    for name in LEARNERS:
        assert found[name]["usd"] < 1.02 * found["oracle"]["usd"], name


def test_one_ttl_settles_just_above_the_only_gap(tmp_path):
    found = policies(visits(tmp_path, lambda _: [4 * 3600]), *Prices().flags)
    for name in ("ttl", "histogram"):
        assert 4 * 3600 <= found[name]["ttl_s"] <= 1.07 * 4 * 3600
    # In four hours come two new objects, and two second reads.
    assert 4 * MIB <= found["capacity"]["capacity_bytes"] <= 6 * MIB


def test_learned_tells_a_first_read_from_a_return(tmp_path):
    """One object in five comes back within the day, and then every ten days."""
    path = visits(tmp_path, lambda key: [DAY * 0.9] + [10 * DAY] * 20 if key % 5 == 0 else [])
    found = policies(path, *Prices().flags)
    assert 0.9 * DAY <= found["learned"]["first_visit_ttl_s"] < 2 * DAY
    assert found["learned"]["return_visit_ttl_s"] >= 10 * DAY
    assert found["learned"]["usd"] < 1.1 * found["oracle"]["usd"]
    assert found["histogram"]["usd"] > 1.2 * found["oracle"]["usd"]


def test_open_gaps_do_not_count_as_never_read_again(tmp_path):
    """Every object is read each 20 days. Counting open gaps as lost, a histogram keeps too few."""
    usd = costs(visits(tmp_path, lambda _: [20 * DAY] * 3, days=60), *Prices(egress=0.09).flags)
    assert usd["histogram"] > 1.1 * usd["keep-all"]
    assert usd["learned"] < usd["histogram"]


def test_with_no_evidence_learned_stays_at_break_even(tmp_path):
    path = write_trace(tmp_path / "two.csv", [[0, "read", "a", GIB], [60, "read", "b", GIB]])
    assert policies(path, *Prices(1, 1).flags)["learned"]["first_visit_ttl_s"] == approx(MONTH)


def test_learned_does_not_store_what_cannot_repay_its_put(tmp_path):
    dice = random.Random(1)
    rows = [[number * 600, "read", dice.randrange(4000), 2048] for number in range(10000)]
    usd = costs(write_trace(tmp_path / "small.csv", rows), *REGIONS)
    assert usd["keep-all"] > 4 * usd["remote"]
    assert usd["learned"] < 1.01 * usd["remote"]


def tool(name, *arguments):
    command = [sys.executable, SHARED / "tools" / name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


@pytest.mark.slow
@needs_shared
def test_the_cases_of_the_model(tmp_path):
    ratios = []
    for name, egress, scale in MODEL_CASES:
        path = tmp_path / f"{name}.csv"
        if not path.exists():
            path.write_text(tool("to_native.py", SHARED / "data" / "traces" / name))
        usd = costs(path, *Prices(egress).flags, "--time-scale", scale)
        expected = json.loads(tool("replay_ttl.py", path, egress, 0.023, scale))
        assert {policy: usd[policy] for policy in expected} == approx(expected, rel=1e-7)
        assert usd["learned"] <= min(usd[policy] for policy in usd if policy != "oracle")
        ratios.append(usd["learned"] / usd["oracle"])
    assert sum(ratios) / len(ratios) <= 1.25
