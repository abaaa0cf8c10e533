"""The profiles that come with stowage, and the script that measures them."""

import subprocess
import sys
from collections import defaultdict

import pytest
from support.profiling import RESOURCES, containers_of, plan_for
from support.program import ROOT, answer, check_schema, read_json, refusal, run, write_json

CELLS = sorted((ROOT / "workloads" / "builtin").glob("*.json"))
NAMES = sorted({path.name.split(".")[0] for path in CELLS})


def test_the_default_is_raw_disk_wherever_that_has_been_measured(tmp_path):
    [workload] = plan_for(tmp_path)["cluster"]["workloads"]
    expected = ("raw-disk", "measured") if "raw-disk" in NAMES else ("modelled", "modelled")
    assert (workload["profile"]["name"], workload["profile"]["source"]) == expected


def test_show_gives_the_formula_as_a_profile_that_plans_the_same(tmp_path):
    pattern = {"request_size": "1MiB", "read_share": 0.75}
    shown = answer("profile", "--show", "modelled", "--request-size", "1MiB", "--read-share", 0.75)
    check_schema(shown, "profile")
    top = shown["variants"][0]["points"][-1]
    rate = 7.9 / (40e-6 + 1 / 1024)
    assert top["requests_per_s"] == pytest.approx(rate)
    assert top["write_mibps"] == pytest.approx(rate / 4)
    write_json(tmp_path / "shown.json", shown)
    plans = [plan_for(tmp_path, profile=name, **pattern) for name in ["modelled", "shown.json"]]
    assert plans[0]["usd_per_month"] == pytest.approx(plans[1]["usd_per_month"])
    for name in ["table", "csv", "markdown", "html"]:
        assert "1:256" in run("profile", "--show", "modelled", "--format", name).stdout
    assert '"modelled"' in refusal("profile", "--show", "modeled")
    assert "measures nothing" in refusal("profile", "--show", "modelled", "--quick")


def test_a_latency_bound_enlarges_a_container_that_its_limits_make_slow(tmp_path):
    points = [
        dict.fromkeys(RESOURCES, need) | {"requests_per_s": rate, "latency_ms": {"p99": p99_ms}}
        for rate, need, p99_ms in [(20, 0.1, 110), (1020, 1.1, 10)]
    ]
    variants = [{"name": "only", "cache_ratio": 0, "points": points}]
    profile = {"stowage_profile": 1, "space_amplification": 1, "variants": variants}
    plan = plan_for(tmp_path, profile=profile, units=1, requests_per_s=20, p99_ms=30)
    assert containers_of(plan)[0]["needs"]["vcpus"] == pytest.approx(0.9)


@pytest.mark.parametrize("name", NAMES)
def test_a_grid_is_whole_and_from_one_machine(name):
    cells = [read_json(path) for path in CELLS if path.name.startswith(f"{name}.")]
    shares = defaultdict(set)
    for cell in cells:
        check_schema(cell, "profile")
        assert cell["source"] == "measured"
        assert cell["machine"]["processor"] == cells[0]["machine"]["processor"]
        shares[cell["pattern"]["request_size"]].add(cell["pattern"]["read_share"])
        for variant in cell["variants"]:
            first, *_, last = variant["points"]
            assert last["vcpus"] > 2 * first["vcpus"]
    assert all({0, 1} <= row for row in shares.values())


@pytest.mark.parametrize("name", NAMES)
def test_on_the_grid_a_profile_is_the_cell_that_was_measured(name):
    for cell in [read_json(path) for path in CELLS if path.name.startswith(f"{name}.")]:
        pattern = cell["pattern"]
        flags = ["--request-size", pattern["request_size"], "--read-share", pattern["read_share"]]
        shown = answer("profile", "--show", name, *flags)
        for ours, theirs in zip(shown["variants"], cell["variants"], strict=True):
            for key in ["requests_per_s", *RESOURCES]:
                measured = [point[key] for point in theirs["points"]]
                assert [point[key] for point in ours["points"]] == pytest.approx(measured)


@pytest.mark.parametrize("name", NAMES)
def test_between_cells_a_plan_buys_what_the_requests_move(name, tmp_path):
    pattern = {"request_size": "16KiB", "read_share": 0.4, "requests_per_s": 640, "units": 1}
    plan = plan_for(tmp_path, profile=name, **pattern)
    [container] = containers_of(plan)
    assert container["needs"]["write_mibps"] >= 6
    assert container["needs"]["read_mibps"] >= 4 * 0.8
    assert any("not on your server" in warning for warning in plan["warnings"])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "pattern", [{"request_size": "100B"}, {"request_size": "8MiB"}, {"locality": "zipf"}]
)
def test_a_plan_warns_outside_the_grid(name, pattern, tmp_path):
    warnings = plan_for(tmp_path, profile=name, requests_per_s=10, **pattern)["warnings"]
    assert any("outside the grid" in each and "stowage profile" in each for each in warnings)


# Stands in for the profiler: it logs the cell, and fails as often as a file of its name has lines.
PROFILER = """#!/bin/sh
for word; do out=${word#--out-file=}; done
name=$(basename "$out" .json)
echo "$name" >> log
if [ -s "$name" ]; then sed -i 1d "$name"; exit 1; fi
cp cell.json "$out"
"""


def test_the_script_retries_resumes_and_installs_only_whole_rows(tmp_path):
    point = {"requests_per_s": 1, "status": "settled", "stolen_share": 0.01}
    cell = {"method": {"enforced": []}, "variants": [{"points": [point]}]}
    write_json(tmp_path / "cell.json", cell)
    program = tmp_path / "profiler"
    program.write_text(PROFILER)
    program.chmod(0o755)
    (tmp_path / "raw-disk.4k.read0").write_text("fail\n")
    (tmp_path / "raw-disk.64k.read0").write_text("fail\n" * 3)
    into = tmp_path / "into"
    into.mkdir()
    for name in ["raw-disk.8k.read0.json", "bookkeeper.8k.read0.json"]:
        (into / name).write_text("from another machine")

    def measure():
        script = ROOT / "scripts" / "measure_profiles.py"
        flags = ["--dir=.", "--work=work", "--into=into", "--only=raw-disk.*4k.read*0"]
        command = [sys.executable, script, f"--program={program}", *flags]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    first = measure()
    assert first.returncode == 1
    assert "missing: raw-disk.64k.read0;" in first.stderr
    assert read_json(into / "raw-disk.4k.read0.json") == cell
    assert not list(into.glob("raw-disk.64k.*"))
    assert [path.name for path in into.glob("*.8k.*")] == ["bookkeeper.8k.read0.json"]

    (tmp_path / "log").unlink()
    assert measure().returncode == 0
    assert (tmp_path / "log").read_text() == "raw-disk.64k.read0\n"
    assert len(list(into.glob("raw-disk.64k.*"))) == 2

    # A disturbed cell is measured again, and gives way only to a calmer one.
    def cell_with(stolen_share):
        return cell | {"variants": [{"points": [point | {"stolen_share": stolen_share}]}]}

    write_json(tmp_path / "work" / "raw-disk.4k.read0.json", cell_with(0.3))
    write_json(tmp_path / "work" / "raw-disk.64k.read0.json", cell_with(0.1))
    write_json(tmp_path / "cell.json", cell_with(0.2))
    assert measure().returncode == 0
    assert read_json(into / "raw-disk.4k.read0.json") == cell_with(0.2)
    assert read_json(into / "raw-disk.64k.read0.json") == cell_with(0.1)
    assert read_json(into / "raw-disk.64k.read100.json") == cell
