"""What tests of `stowage profile` share."""

from pathlib import Path

from support.program import answer, write_json

RESOURCES = [
    "vcpus",
    "memory_gib",
    "network_mbps",
    "read_iops",
    "write_iops",
    "read_mibps",
    "write_mibps",
]


def processes_of(folder):
    """The live processes that a profiler started under the folder, known by where they run."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            marks = (process / "environ").read_bytes() + bytes((process / "cwd").readlink())
        except OSError:
            continue
        if bytes(folder / "stowage-profile-") in marks:
            found.append(int(process.name))
    return found


def cgroups():
    return set(Path("/sys/fs/cgroup").glob("**/stowage-profile-*"))


def plan_for(tmp_path, **workload):
    """The plan for one workload."""
    workload = {"name": "w", "capacity_gib": 100, "requests_per_s": 1000} | workload
    spec = {"stowage_spec": 1, "region": "aws:us-east-1", "workloads": [workload]}
    return answer("plan", write_json(tmp_path / "spec.json", spec))


def containers_of(plan):
    return [each for machine in plan["cluster"]["machines"] for each in machine["containers"]]
