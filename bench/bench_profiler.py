"""The accuracy of profiles, on real servers. Needs `make all bookkeeper`, root and an idle machine.

Two measures, each on a profile that is measured now and on the built-in one:

- The predictor's error at each inner point, when that point is left out. A resource counts where it
  is really needed. The mean of the worst resource must be within 10%.
- Containers that `plan` sizes for rates which were not profiled must hold them, and use 83% of the
  resource that binds them. Memory does not count as that resource: it hardly changes with the rate,
  so it would pass whatever the predictor did. The built-in profile is also asked for a pattern
  between its cells; that is shown but not judged, since it may come from another machine.

It takes about eight minutes.
"""

import argparse
import copy
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from timing import PROGRAM, ROOT

MOST_ERROR = 0.10
LEAST_USE = 0.83
# Halfway between two profiled rates, where interpolation is at its worst.
SHARES_OF_TOP_RATE = [0.15, 0.25, 0.45, 0.55, 0.75, 0.85]
BETWEEN_CELLS = {"request_size": "16KiB", "read_share": 0.85}
# Below these, a size is mostly the profiler's least room, which is trivial to predict.
REAL_NEEDS = {
    "vcpus": 0,
    "read_iops": 50,
    "write_iops": 50,
    "read_mibps": 2,
    "write_mibps": 2,
}
# One machine that holds any container, so that a plan is just the predictor's answer.
AMPLE = 1e7
MACHINE = {
    "name": "ample",
    "arch": "x86_64",
    "usd_per_hour": 1,
    "vcpus": 512,
    "memory_gib": 4096,
    "max_volumes": 1,
    "local": dict.fromkeys(["gib", "read_iops", "write_iops", "read_mibps", "write_mibps"], AMPLE),
} | dict.fromkeys(["network_mbps", "attached_mibps", "attached_iops"], AMPLE)
Document = dict[str, Any]


@dataclass(frozen=True)
class Subject:
    driver: str
    builtin: str
    flags: list[str]


SUBJECTS = [
    Subject("fio", "raw-disk", ["--request-size=4KiB", "--read-share=0.7", "--cache-ratios=0"]),
    Subject(
        "bookkeeper",
        "bookkeeper",
        ["--request-size=4KiB", "--read-share=0.5", "--cache-ratios=1:256"],
    ),
]


class Bench:
    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder = folder
        self.site = [f"--dir={folder}", "--data-size=1GiB", "--warm-up=0.5s"]
        self.site.append(f"--window={options.window}")

    def stowage(self, *arguments: object) -> Document:
        command = [str(PROGRAM), *map(str, arguments), "--format=json", "--quiet"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        # Status 4 is a container that missed its rate, which the answer shows.
        if result.returncode not in (0, 4):
            sys.exit(f"{' '.join(command)} ended with {result.returncode}:\n{result.stderr}")
        answer: Document = json.loads(result.stdout)
        return answer

    def save(self, name: str, document: Document) -> Path:
        path = self.folder / name
        path.write_text(json.dumps(document), encoding="utf-8")
        return path

    def plan(self, profile: Document | str, rate: float, pattern: Document) -> Document:
        """A plan of one container."""
        region = "aws:us-east-1"
        catalog = {"stowage_catalog": 1, "region": region, "as_of": time.strftime("%Y-%m-%d")}
        catalog |= {"source": "made up", "instances": [MACHINE], "volumes": []}
        workload = {"name": "w", "capacity_gib": 10, "units": 1, "requests_per_s": rate}
        workloads = [workload | pattern | {"profile": profile}]
        spec = self.save("spec.json", {"stowage_spec": 1, "region": region, "workloads": workloads})
        return self.stowage("plan", spec, "--catalog", self.save("catalog.json", catalog))


def containers_of(plan: Document) -> list[Document]:
    containers: list[Document] = plan["cluster"]["machines"][0]["containers"]
    return containers


def errors_left_out(bench: Bench, profiles: list[Document]) -> dict[str, list[float]]:
    errors = defaultdict(list)
    for profile in profiles:
        for variant in profile["variants"]:
            points = variant["points"]
            for index, point in enumerate(points[1:-1], start=1):
                others = variant | {"points": points[:index] + points[index + 1 :]}
                plan = bench.plan(profile | {"variants": [others]}, point["requests_per_s"], {})
                needs = containers_of(plan)[0]["needs"]
                for key, least in REAL_NEEDS.items():
                    if point[key] > least:
                        errors[key].append(abs(needs[key] / point[key] - 1))
    return errors


def judge_predictor(bench: Bench, title: str, profiles: list[Document]) -> bool:
    points = [point for each in profiles for one in each["variants"] for point in one["points"]]
    settled = sum(point["status"] == "settled" for point in points)
    errors = errors_left_out(bench, profiles)
    means = {key: statistics.mean(values) for key, values in errors.items()}
    overall = statistics.mean(error for values in errors.values() for error in values)
    print(f"{title}: {settled} of {len(points)} points settled")
    print("  error, each point left out:", ", ".join(f"{k} {v:.1%}" for k, v in means.items()))
    print(f"  mean {overall:.1%}, worst resource {max(means.values()):.1%} (target: at most 10%)")
    return max(means.values()) <= MOST_ERROR


def binding_use(result: Document) -> tuple[float, str]:
    limits, used = result["limits"], result["used"]
    return max(
        (used[key] / limits[key], key) for key in REAL_NEEDS if limits[key] > REAL_NEEDS[key]
    )


def judge_containers(bench: Bench, driver: str, profile: Document) -> bool:
    """They go into one plan, so that the server starts only once."""
    variant = profile["variants"][0]
    top_rate = variant["points"][-1]["requests_per_s"]
    first_only = profile | {"variants": [variant]}
    plans = [bench.plan(first_only, share * top_rate, {}) for share in SHARES_OF_TOP_RATE]
    joined = copy.deepcopy(plans[0])
    containers_of(joined)[:] = [containers_of(plan)[0] for plan in plans]
    path = bench.save("plan.json", joined)
    results = bench.stowage("profile", "--check", path, "--driver", driver, *bench.site)
    uses = []
    for result in results["containers"]:
        line = f"  {result['requests_per_s']:7.0f}/s {result['status']}"
        if result["status"] == "held":
            use, key = binding_use(result)
            uses.append(use)
            cpu_use = result["used"]["vcpus"] / result["limits"]["vcpus"]
            line += f" at try {result['trials']}, {key} {use:.1%} used (vcpus {cpu_use:.0%})"
        print(line, result.get("why", ""))
    least = min(uses, default=0)
    print(f"  {len(uses)} of {len(plans)} held, least use {least:.1%} (target: all, and 83%)")
    return len(uses) == len(plans) and least >= LEAST_USE


def judge_builtin_predictor(bench: Bench, subject: Subject) -> bool:
    paths = sorted((ROOT / "workloads" / "builtin").glob(f"{subject.builtin}.*.json"))
    cells = [json.loads(path.read_text(encoding="utf-8")) for path in paths]
    return judge_predictor(bench, f"built-in {subject.builtin}, {len(cells)} cells", cells)


def show_between_cells(bench: Bench, subject: Subject) -> None:
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in BETWEEN_CELLS.items()]
    print(f"built-in {subject.builtin}, between its cells ({' '.join(flags)}), not judged:")
    profile = bench.stowage("profile", "--show", subject.builtin, *flags)
    judge_containers(bench, subject.driver, profile)


def judge_all(bench: Bench, subjects: list[Subject], steps: int) -> bool:
    folder = ROOT / "workloads" / "builtin"
    shipped = [each for each in subjects if any(folder.glob(f"{each.builtin}.*.json"))]
    verdicts = [judge_builtin_predictor(bench, subject) for subject in shipped]
    for subject in subjects:
        flags = [f"--driver={subject.driver}", f"--steps={steps}", *subject.flags]
        profile = bench.stowage("profile", *flags, *bench.site)
        verdicts.append(judge_predictor(bench, f"measured now ({' '.join(flags)})", [profile]))
        verdicts.append(judge_containers(bench, subject.driver, profile))
    for subject in shipped:
        show_between_cells(bench, subject)
    return all(verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--dir", default=ROOT / "build", help="a folder on the disk to measure")
    parser.add_argument("--only", choices=[subject.driver for subject in SUBJECTS])
    parser.add_argument("--steps", type=int, default=10, help="fractions of the top rate")
    parser.add_argument("--window", default="0.7s", help="the length of one measurement")
    options = parser.parse_args()
    subjects = [subject for subject in SUBJECTS if options.only in (None, subject.driver)]
    with tempfile.TemporaryDirectory(dir=options.dir) as folder:
        if not judge_all(Bench(Path(folder), options), subjects, options.steps):
            sys.exit("a target was missed")


if __name__ == "__main__":
    main()
