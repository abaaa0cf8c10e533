"""Measures the built-in profiles, a file for each cell of their grids.

    sudo python3 scripts/measure_profiles.py --dir /mnt/data --stretch 4

Needs `make all bookkeeper`, root and an idle machine. Finished cells are kept in --work, so a run
that was stopped goes on where it left off; empty that folder to measure afresh.
"""

import argparse
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Grid:
    driver: str
    read_shares_by_kib: dict[int, list[float]]
    cache_ratios: str
    data_gib: int
    warm_up_s: float
    window_s: float


# A raw disk's needs are a plain sum of its reads and its writes, so it can do with fewer mixes.
GRIDS = {
    "raw-disk": Grid("fio", {4: [0, 0.7, 1], 64: [0, 1], 1024: [0, 1]}, "0,1:8", 1, 0.3, 0.5),
    "bookkeeper": Grid("bookkeeper", {4: [0, 0.5, 1], 64: [0, 0.5, 1]}, "1:256,1:8", 1, 0.5, 0.7),
}


def point_a_line(profile: dict[str, Any]) -> str:
    """The profile as JSON that is small, since it is built into the program, but can be diffed."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    fields = [f"{compact(key)}:{compact(value)}" for key, value in profile.items()]
    return "{" + ",\n".join(fields).replace('{"requests_per_s"', '\n{"requests_per_s"') + "}\n"


def measure(options: argparse.Namespace, grid: Grid, kib: int, share: float, path: Path) -> None:
    flags = {
        "driver": grid.driver,
        "dir": options.dir,
        "request-size": f"{kib}KiB",
        "read-share": share,
        "cache-ratios": grid.cache_ratios,
        "data-size": f"{options.data_gib or grid.data_gib}GiB",
        "warm-up": f"{grid.warm_up_s * options.stretch:g}s",
        "window": f"{grid.window_s * options.stretch:g}s",
        "out-file": path,
    }
    words = [f"--{name}={value}" for name, value in flags.items()]
    subprocess.run([options.program, "profile", "--resume", *words], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--dir", required=True, help="a folder on the disk to measure")
    parser.add_argument("--only", choices=GRIDS, help="just this profile")
    parser.add_argument("--stretch", type=float, default=1, help="make trials this much longer")
    parser.add_argument("--data-gib", type=int, help="store this much data")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "stowage")
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "measured")
    parser.add_argument("--into", type=Path, default=ROOT / "workloads" / "builtin")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    options.into.mkdir(parents=True, exist_ok=True)
    for name in [options.only] if options.only else GRIDS:
        grid = GRIDS[name]
        for kib, shares in grid.read_shares_by_kib.items():
            for share in shares:
                path = options.work / f"{name}.{kib}k.read{share * 100:.0f}.json"
                print(path.name, flush=True)
                if not path.exists():
                    measure(options, grid, kib, share, path)
                (options.into / path.name).write_text(point_a_line(json.loads(path.read_text())))


if __name__ == "__main__":
    main()
