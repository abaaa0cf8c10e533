"""A catalog's caution about a transfer price becomes a sentence that says which price it is."""

import pytest
from support.program import answer, write_json

FROM, TO = "gcp:europe-north1", "gcp:us-central1"
DOUBT = "rests on third-party write-ups only."
TRACE = f"time,op,key,size,site\n0,read,x,9,{TO}\n9,read,x,9,{TO}\n"


def doubts(document):
    return [warning for warning in document["warnings"] if "third-party" in warning]


@pytest.mark.parametrize(
    "command",
    [["cache", "--region", TO], ["place"], ["prefetch", "--region", TO, "--cache-size", "1MiB"]],
)
def test_between_regions(command):
    arguments = [*command, "-", "--origin", FROM]
    expected = f"The price of transfer from {FROM} to {TO} {DOUBT}"
    assert doubts(answer(*arguments, input=TRACE)) == [expected]
    own = answer(*arguments, "--egress-usd-per-gib", 1, input=TRACE)
    assert doubts(own) == []
    assert "yours" in [prices["origin"] for prices in own["prices"]]


def test_between_zones(tmp_path):
    workload = {"name": "orders", "capacity_gib": 100, "requests_per_s": 100, "replicas": 2}
    workload |= {"request_size": "4KiB"}
    spec = {"stowage_spec": 1, "region": TO, "zones": 2, "workloads": [workload]}
    plan = answer("plan", write_json(tmp_path / "spec.json", spec))
    assert f"The price of transfer between the zones of {TO} {DOUBT}" in plan["warnings"]
