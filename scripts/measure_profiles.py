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
class Row:
    request_kib: int
    read_shares: list[float]
    cache_ratios: str


@dataclass(frozen=True)
class Grid:
    driver: str
    warm_up_s: float
    window_s: float
    rows: list[Row]


# Every row needs the read shares 0 and 1. A raw disk's needs are a plain sum of its reads and its
# writes, so it can do with few between.
GRIDS = {
    "raw-disk": Grid(
        "fio",
        0.3,
        0.5,
        [Row(4, [0, 0.7, 1], "0,1:8"), Row(64, [0, 1], "0"), Row(1024, [0, 1], "0")],
    ),
    "bookkeeper": Grid(
        "bookkeeper",
        0.5,
        0.7,
        [Row(4, [0, 0.5, 1], "1:256,1:8"), Row(64, [0, 0.5, 1], "1:256,1:8")],
    ),
}


def point_a_line(profile: dict[str, Any]) -> str:
    """The profile as JSON that is small, since it is built into the program, but can be diffed."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    fields = [f"{compact(key)}:{compact(value)}" for key, value in profile.items()]
    return "{" + ",\n".join(fields).replace('{"requests_per_s"', '\n{"requests_per_s"') + "}\n"


def measure(options: argparse.Namespace, grid: Grid, row: Row, share: float, path: Path) -> None:
    flags = {
        "driver": grid.driver,
        "dir": options.dir,
        "request-size": f"{row.request_kib}KiB",
        "read-share": share,
        "cache-ratios": row.cache_ratios,
        "data-size": options.data_size,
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
    parser.add_argument("--data-size", default="1GiB", help="store this much data")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "stowage")
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "measured")
    parser.add_argument("--into", type=Path, default=ROOT / "workloads" / "builtin")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    options.into.mkdir(parents=True, exist_ok=True)
    for name in [options.only] if options.only else GRIDS:
        grid = GRIDS[name]
        for row in grid.rows:
            for share in row.read_shares:
                path = options.work / f"{name}.{row.request_kib}k.read{share * 100:.0f}.json"
                print(path.name, flush=True)
                if not path.exists():
                    measure(options, grid, row, share, path)
                (options.into / path.name).write_text(point_a_line(json.loads(path.read_text())))


if __name__ == "__main__":
    main()
