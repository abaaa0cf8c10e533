"""Measures the built-in profiles, a file for each cell of their grids.

    make all bookkeeper
    sudo python3 scripts/measure_profiles.py --dir /mnt/data
    make

Needs an idle machine for about 45 minutes. Cells are kept in --work as they finish, so a run that
was stopped goes on where it left off; empty that folder to measure afresh. A cell that fails is
tried again after the others. Then those that a virtual machine's host disturbed are measured once
more, and the calmer result is kept. The exit status is 1 if a cell is still missing at the end.
"""

import argparse
import fnmatch
import json
import math
import os
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
DRIVERS = {"raw-disk": "fio", "bookkeeper": "bookkeeper"}
WARM_UP_S = 0.5
WINDOW_S = 0.7
ATTEMPTS = 3
USUAL_S_PER_RATIO = 130
PATIENCE_S_PER_RATIO = 450
CLEAN_UP_S = 30
MOST_STOLEN_SHARE = 0.05


@dataclass(frozen=True)
class Cell:
    profile: str
    request_kib: int
    read_share: float
    cache_ratios: str

    @property
    def name(self) -> str:
        return f"{self.profile}.{self.request_kib}k.read{self.read_share * 100:.0f}"

    @property
    def ratio_count(self) -> int:
        return len(self.cache_ratios.split(","))

    def path_in(self, folder: Path) -> Path:
        return folder / f"{self.name}.json"


# The most needed come first, so that a run which is cut short still gives both profiles.
CELLS = [
    Cell("raw-disk", 4, 0, "0"),
    Cell("raw-disk", 4, 1, "0,1:8"),
    Cell("bookkeeper", 64, 0, "1:256"),
    Cell("bookkeeper", 64, 1, "1:256,1:8"),
    Cell("raw-disk", 64, 0, "0"),
    Cell("raw-disk", 64, 1, "0,1:8"),
    Cell("bookkeeper", 4, 0, "1:256"),
    Cell("bookkeeper", 4, 1, "1:256,1:8"),
    Cell("raw-disk", 1024, 0, "0"),
    Cell("raw-disk", 1024, 1, "0"),
    Cell("raw-disk", 4, 0.7, "0,1:8"),
    Cell("bookkeeper", 64, 0.7, "1:256,1:8"),
    Cell("bookkeeper", 4, 0.7, "1:256,1:8"),
]


def say(text: str) -> None:
    print(time.strftime("%H:%M:%S"), text, flush=True)


def read_cell(path: Path) -> dict[str, Any]:
    profile: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    return profile


def point_a_line(profile: dict[str, Any]) -> str:
    """The profile as JSON that is small, since it is built into the program, but can be diffed."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    fields = [f"{compact(key)}:{compact(value)}" for key, value in profile.items()]
    return "{" + ",\n".join(fields).replace('{"requests_per_s"', '\n{"requests_per_s"') + "}\n"


def usable_cells(profile: str, work: Path) -> list[Cell]:
    """A request size counts once it has both read shares 0 and 1: reads alone would tell a plan
    that writes need nothing."""
    done = [cell for cell in CELLS if cell.profile == profile and cell.path_in(work).exists()]
    corners = {(cell.request_kib, cell.read_share) for cell in done}
    return [cell for cell in done if {(cell.request_kib, 0), (cell.request_kib, 1)} <= corners]


def install(profile: str, work: Path, into: Path) -> None:
    """Older cells go, since a grid must not mix two machines."""
    cells = usable_cells(profile, work)
    if not cells:
        return
    into.mkdir(parents=True, exist_ok=True)
    for cell in cells:
        # The build takes every file of the folder but the hidden ones.
        partial = into / ".partial"
        partial.write_text(point_a_line(read_cell(cell.path_in(work))), encoding="utf-8")
        partial.replace(cell.path_in(into))
    for path in set(into.glob(f"{profile}.*.json")) - {cell.path_in(into) for cell in cells}:
        path.unlink()


def command_for(cell: Cell, path: Path, options: argparse.Namespace) -> list[str]:
    flags = {
        "driver": DRIVERS[cell.profile],
        "dir": options.dir,
        "request-size": f"{cell.request_kib}KiB",
        "read-share": cell.read_share,
        "cache-ratios": cell.cache_ratios,
        "data-size": options.data_size,
        "steps": options.steps,
        "warm-up": f"{WARM_UP_S * options.stretch:g}s",
        "window": f"{WINDOW_S * options.stretch:g}s",
        "out-file": path,
    }
    words = [f"--{name}={value}" for name, value in flags.items()]
    return [str(options.program), "profile", "--resume", "--quiet", *words]


def run_for_at_most(command: list[str], seconds: float) -> None:
    """The profiler cleans up after itself however it ends; asking first lets us wait for that."""
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        say(f"  stopped after {seconds:.0f} s")
    finally:
        process.terminate()
        try:
            process.wait(CLEAN_UP_S)
        except subprocess.TimeoutExpired:
            process.kill()


def disturbance(profile: dict[str, Any]) -> float:
    """The share of processor time that the host kept. The top point counts by itself too: it was
    measured beside the top rate, which sets the whole range."""
    shares = [[point["stolen_share"] for point in each["points"]] for each in profile["variants"]]
    return float(max(max(statistics.mean(each), each[-1]) for each in shares))


def summary_of(profile: dict[str, Any]) -> str:
    points = [point for variant in profile["variants"] for point in variant["points"]]
    settled = sum(point["status"] == "settled" for point in points)
    top_rate = max(point["requests_per_s"] for point in points)
    enforced = len(profile["method"]["enforced"])
    return (
        f"{settled} of {len(points)} points settled, up to {top_rate:g}/s, {enforced} limits, "
        f"{disturbance(profile):.0%} stolen"
    )


def measure(cell: Cell, path: Path, options: argparse.Namespace, seconds_left: float) -> None:
    patience_s = PATIENCE_S_PER_RATIO * cell.ratio_count * max(options.stretch, 1)
    began_s = time.monotonic()
    say(cell.name)
    run_for_at_most(command_for(cell, path, options), min(patience_s, seconds_left))
    outcome = summary_of(read_cell(path)) if path.exists() else "FAILED"
    say(f"  {outcome} ({time.monotonic() - began_s:.0f} s)")


def measure_missing(cells: list[Cell], options: argparse.Namespace, deadline_s: float) -> None:
    for attempt in range(1, ATTEMPTS + 1):
        for cell in cells:
            path = cell.path_in(options.work)
            if not path.exists() and time.monotonic() < deadline_s:
                # The saved points may be what is wrong, so the last attempt does without them.
                if attempt == ATTEMPTS:
                    Path(f"{path}.progress").unlink(missing_ok=True)
                measure(cell, path, options, deadline_s - time.monotonic())
            install(cell.profile, options.work, options.into)


def improve_disturbed(cells: list[Cell], options: argparse.Namespace, deadline_s: float) -> None:
    """The choice rests on the host's behaviour alone, never on how the figures came out."""
    done = [cell for cell in cells if cell.path_in(options.work).exists()]
    shares = {cell: disturbance(read_cell(cell.path_in(options.work))) for cell in done}
    for cell in sorted(done, key=lambda each: -shares[each]):
        seconds_left = deadline_s - time.monotonic()
        usual_s = USUAL_S_PER_RATIO * cell.ratio_count * options.stretch
        if shares[cell] <= MOST_STOLEN_SHARE or seconds_left < usual_s:
            continue
        again = options.work / f"{cell.name}.again.json"
        measure(cell, again, options, seconds_left)
        if again.exists() and disturbance(read_cell(again)) < shares[cell]:
            again.replace(cell.path_in(options.work))
            install(cell.profile, options.work, options.into)
        again.unlink(missing_ok=True)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--dir", required=True, help="a folder on the disk to measure")
    parser.add_argument("--minutes", type=float, default=math.inf, help="stop after this long")
    parser.add_argument("--only", default="*", help="just these cells, such as 'raw-disk.4k.*'")
    parser.add_argument("--stretch", type=float, default=1, help="make trials this much longer")
    parser.add_argument("--steps", type=int, default=10, help="fractions of each top rate")
    parser.add_argument("--data-size", default="1GiB", help="store this much data")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "stowage")
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "measured")
    parser.add_argument("--into", type=Path, default=ROOT / "workloads" / "builtin")
    options = parser.parse_args()
    if not os.access(options.program, os.X_OK):
        parser.error(f"there is no program at {options.program}; run `make all bookkeeper`")
    if not Path(options.dir).is_dir():
        parser.error(f"--dir {options.dir} is not a folder")
    if not fnmatch.filter((cell.name for cell in CELLS), options.only):
        parser.error(f"--only matches none of {', '.join(cell.name for cell in CELLS)}")
    return options


def main() -> None:
    options = parse_options()
    cells = [cell for cell in CELLS if fnmatch.fnmatch(cell.name, options.only)]
    options.work.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    deadline_s = time.monotonic() + options.minutes * 60
    try:
        measure_missing(cells, options, deadline_s)
        improve_disturbed(cells, options, deadline_s)
    except KeyboardInterrupt:
        say("interrupted")
    for profile in DRIVERS:
        say(f"{profile}: {len(usable_cells(profile, options.work))} cells are usable")
    missing = [cell.name for cell in cells if not cell.path_in(options.work).exists()]
    if missing:
        sys.exit(f"missing: {', '.join(missing)}; run the same command again to go on")


if __name__ == "__main__":
    main()
