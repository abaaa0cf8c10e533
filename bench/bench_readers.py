"""Reads each kind of document at its usual size and at ten times that.

Fails if time or memory grows more than twice as fast as the file.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import stowage

Record = dict[str, Any]
Command = list[object]
REGION = "aws:us-east-1"
MOST_GROWTH = 20


def saved(path: Path, document: Record) -> Path:
    """JSON is YAML too, and the name decides which parser reads it."""
    path.write_text(json.dumps(document, indent=1), encoding="utf-8")
    return path


def repeated(entries: list[Record], times: int) -> list[Record]:
    return [entry | {"name": f"{entry['name']}-{n}"} for n in range(times) for entry in entries]


def commands(folder: Path, times: int) -> dict[str, Command]:
    catalog = json.loads(stowage("catalog", "show", REGION, "--catalog", "built-in").output)
    catalog["instances"] = repeated(catalog["instances"], times)
    as_json = saved(folder / "catalog.json", catalog)
    as_yaml = saved(folder / "catalog.yaml", catalog)
    patches = [{"name": entry["name"], "usd_per_hour": 1} for entry in catalog["instances"]]
    overlay = {"stowage_overlay": 1, "region": REGION, "instances": patches}
    feed = folder / "vms.csv"
    rows = "".join(f"{entry['name']},us-east-1,1,2,a\n" for entry in catalog["instances"])
    feed.write_text(f"InstanceType,Region,Price,vCPUs,Zone\n{rows}", encoding="utf-8")
    example = Path(__file__).resolve().parents[1] / "workloads" / "examples" / "demo.json"
    plan = json.loads(stowage("plan", example, rounds=1).output)
    for part, keys in (
        (plan, ["line_items", "usd_per_month"]),
        (plan["cluster"], ["machines", "usd_per_hour", "lower_bound_usd_per_hour"]),
    ):
        for key in keys:
            part[key] *= 20 * times
    show: Command = ["catalog", "show", REGION, "--catalog"]
    return {
        "catalog in JSON": [*show, as_json],
        "catalog in YAML": [*show, as_yaml],
        "overlay of every type": [*show, as_json, "--overlay", saved(folder / "own.json", overlay)],
        "catalog diff": ["catalog", "diff", as_json, as_json],
        "feed of new types": ["catalog", "import", feed],
        "saved plan": ["report", saved(folder / "plan.json", plan)],
    }


def measure_all(times: int) -> dict[str, tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        runs = {name: stowage(*words) for name, words in commands(Path(folder), times).items()}
    return {name: (run.cpu_s, run.memory_mb) for name, run in runs.items()}


def main() -> None:
    usual, large = measure_all(1), measure_all(10)
    print("readers, at the usual size and at ten times that:")
    growths = []
    for name, (cpu_s, memory_mb) in usual.items():
        large_s, large_mb = large[name]
        print(f"  {name}: {cpu_s:.3f} s, {memory_mb:.0f} MB; {large_s:.3f} s, {large_mb:.0f} MB")
        growths += [large_s / cpu_s, large_mb / memory_mb]
    print(f"  largest growth: {max(growths):.1f} times (target: at most {MOST_GROWTH})")
    if max(growths) > MOST_GROWTH:
        sys.exit("a target was missed")


if __name__ == "__main__":
    main()
