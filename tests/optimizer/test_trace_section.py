"""No planner leaves out a read, guesses where it lay, or scales up a lull, without saying so."""

import pytest
from support.program import answer

HEADER = "time,op,key,size,site,edge_hit,partial\n"
OWN_PRICES = ["--egress-usd-per-gib", 1]
COMMANDS = {
    "cache": OWN_PRICES,
    "place": OWN_PRICES,
    "racks": ["--cache-size", "1GiB"],
    "prefetch": ["--cache-size", "1GiB"],
    "tiers": ["--budget-usd", 1],
}


def warnings_of(command, edge_hit=0, partial=0):
    """Of three plain reads, and then two with these marks."""
    rows = [f"{time},read,x,4096,a,0,0\n" for time in range(3)]
    rows += [f"{time},read,x,4096,b,{edge_hit},{partial}\n" for time in (3, 4)]
    document = answer(command, "-", *COMMANDS[command], input=HEADER + "".join(rows))
    return " ".join(document["warnings"])


@pytest.mark.parametrize("command", COMMANDS)
def test_edge_hits(command):
    expected = "edge answered are counted" if command == "tiers" else "Left out 2 CDN edge hits"
    assert expected in warnings_of(command, edge_hit=1)
    assert "CDN" not in warnings_of(command)


@pytest.mark.parametrize("command", COMMANDS)
def test_partial_reads_with_no_offset(command):
    assert "partial reads" in warnings_of(command, partial=1)
    assert "partial" not in warnings_of(command)


@pytest.mark.parametrize("command", ["cache", "place"])
@pytest.mark.parametrize(("stray_s", "half"), [(0, "first"), (5000, "second"), (1100, None)])
def test_a_stray_time_that_would_thin_the_month(command, stray_s, half):
    rows = [f"{time},read,x,4096,a,0,0\n" for time in [*range(1000, 1099), stray_s]]
    document = answer(command, "-", *OWN_PRICES, input=HEADER + "".join(rows))
    found = [text.split(" half")[0] for text in document["warnings"] if "stray times" in text]
    assert found == ([f"Only 1.0% of the reads lie in the {half}"] if half else [])
