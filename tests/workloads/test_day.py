"""A workload whose rates by hour, and whose pattern, come from one trace."""

import pytest
from support.program import answer, write_json

HOURS = range(48)


def plan_from_input(folder, log):
    workload = {"name": "a", "capacity_gib": 10, "profile": "modelled", "trace": "-"}
    workload |= {"requests_per_s_by_hour": "trace", "peak_window_s": 60}
    spec = {"stowage_spec": 1, "region": "aws:us-east-1", "workloads": [workload]}
    return answer("plan", write_json(folder / "spec.json", spec), input=log)


def hourly_rates(plan):
    return plan["schedule"]["workloads"][0]["requests_per_s_by_hour"]


def test_standard_input_gives_both_the_hours_and_the_pattern(tmp_path):
    times = sorted([hour * 3600 for hour in HOURS] + [3600] * 5)
    log = "time,op,key,size\n" + "".join(f"{time},read,k,8192\n" for time in times)
    plan = plan_from_input(tmp_path, log)
    assert hourly_rates(plan) == pytest.approx([1 / 60, 6 / 60] + [1 / 60] * 22)
    defaults = {entry["key"]: entry["value"] for entry in plan["defaults"]}
    assert defaults["a: request_size"] == "8 KiB"


def test_a_request_of_several_blocks_counts_once(tmp_path):
    times = sorted([hour * 3600 for hour in HOURS] + [3600])
    rows = "".join(f"{time},read,disk,0,65536\n" for time in times)
    plan = plan_from_input(tmp_path, "time,op,volume,offset,size\n" + rows)
    assert hourly_rates(plan) == pytest.approx([1 / 60, 2 / 60] + [1 / 60] * 22)
