"""`trace sample`, against features that are worked out here from the file that it writes."""

import csv
import gzip
import io
import itertools
import random
from statistics import mean

import pytest
from support.program import SHARED, answer, check_schema, needs_shared, read_json, refusal, run

BLOCK = 4096


def write_trace(path, rows, header="time,op,key,size,offset"):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]))
    return path


def rows_of(text):
    return [
        (float(row["time"]), row["op"], row["key"], int(row["size"]), int(row.get("offset", 0)))
        for row in csv.DictReader(io.StringIO(text))
    ]


@pytest.fixture
def disk(tmp_path):
    """Large reads and small writes, off the blocks' edges, on two volumes."""
    chance = random.Random(3)
    rows, time_ms = [], 0
    for _ in range(1500):
        is_write = chance.random() < 0.3
        time_ms += chance.randint(1, 40 if is_write else 10)
        size = 512 * chance.randint(1, 12 if is_write else 64)
        offset = 512 * int(8000 * chance.random() ** 2)
        op = "write" if is_write else "read"
        rows.append((time_ms / 1000, op, chance.choice("ab"), size, offset))
    return write_trace(tmp_path / "disk.csv", rows)


@pytest.fixture
def objects(tmp_path):
    rows = [(i, "read", f"k{i * i % 1009}", 100 + i * i % 1009) for i in range(3000)]
    return write_trace(tmp_path / "objects.csv", rows, "time,op,key,size")


def blocks_of(row):
    _, _, key, size, offset = row
    return [(key, block) for block in range(offset // BLOCK, (offset + size - 1) // BLOCK + 1)]


def miss_curves(rows):
    """For each operation, LRU's miss ratio at 20 even steps up to the working set."""
    stack, distances = [], {"read": [], "write": []}
    for row in rows:
        for block in blocks_of(row):
            try:
                distances[row[1]].append(stack.index(block) + 1)
                del stack[distances[row[1]][-1] - 1]
            except ValueError:
                distances[row[1]].append(float("inf"))
            stack.insert(0, block)
    sizes = [len(stack) * step / 20 for step in range(1, 21)]
    return {
        op: [sum(distance > size for distance in found) / len(found) for size in sizes]
        for op, found in distances.items()
    }


def features_of(rows):
    """Each is a list, so that a curve and a single figure are compared alike."""
    gaps = [0, *(later[0] - earlier[0] for earlier, later in itertools.pairwise(rows))]
    found = {"write_share": [mean(row[1] == "write" for row in rows)]}
    for op, curve in miss_curves(rows).items():
        own = [row for row in rows if row[1] == op]
        found[f"{op}_size_bytes"] = [mean(row[3] for row in own)]
        found[f"{op}_gap_s"] = [mean(g for g, row in zip(gaps, rows, strict=True) if row[1] == op)]
        found[f"{op}_misalignment_bytes"] = [mean(len(blocks_of(r)) * BLOCK - r[3] for r in own)]
        found[f"{op}_miss_ratio"] = curve
    return found


def test_the_errors_are_those_of_the_file_written(tmp_path, disk):
    out = tmp_path / "sample.csv"
    report = answer("trace", "sample", disk, "--rate", 0.2, "--out-file", out)
    check_schema(report, "sample")
    full, sample = features_of(rows_of(disk.read_text())), features_of(rows_of(out.read_text()))
    errors = {
        name: sum(abs(a - b) for a, b in zip(sample[name], values, strict=True)) / sum(values)
        for name, values in full.items()
    }
    for key, wanted in [("error", errors), ("full", {name: mean(full[name]) for name in full})]:
        found = {feature["name"]: feature[key] for feature in report["features"]}
        assert found == pytest.approx(wanted, abs=1e-6)
    assert report["mean_error"] == pytest.approx(mean(errors.values()), abs=1e-6)
    steps = [step["mean_error"] for step in report["steps"]]
    assert steps == sorted(steps, reverse=True)
    assert steps[-1] < steps[-2], "pruning cuts the error"
    assert report["mean_error"] < report["plain_mean_error"] / 4
    assert report["cache_scale"] == pytest.approx(0.2, abs=0.07)


def test_a_sample_is_every_run_of_its_blocks_and_nothing_else(disk):
    sample = rows_of(run("trace", "sample", disk, "--rate", 0.3, "--keep-times").stdout)
    kept = {block for row in sample for block in blocks_of(row)}
    wanted = []
    for row in rows_of(disk.read_text()):
        time_s, op, key, size, offset = row
        for is_kept, group in itertools.groupby(blocks_of(row), kept.__contains__):
            numbers = [number for _, number in group]
            start = max(offset, numbers[0] * BLOCK)
            end = min(offset + size, (numbers[-1] + 1) * BLOCK)
            wanted += [(time_s, op, key, end - start, start)] * is_kept
    assert sample == wanted != []


def test_regions_are_kept_whole(tmp_path):
    trace = write_trace(tmp_path / "t.csv", [(i, "read", "v", 2**20, i * 2**20) for i in range(50)])
    options = ["--rate", 0.25, "--region-size", "64KiB", "--prune-share", 0, "--draws", 1]
    sample = rows_of(run("trace", "sample", trace, *options).stdout)
    assert {(size % 2**16, offset % 2**16) for *_, size, offset in sample} == {(0, 0)}
    assert sum(row[3] for row in sample) == pytest.approx(0.25 * 50 * 2**20, rel=0.2)


def test_a_rate_of_one_changes_nothing(disk):
    result = run("trace", "sample", disk, "--rate", 1)
    assert rows_of(result.stdout) == rows_of(disk.read_text())
    assert "mean error 0" in result.stderr


def test_objects_are_sampled_by_key(objects):
    whole = rows_of(objects.read_text())
    small, large = (
        rows_of(run("trace", "sample", objects, "--rate", r).stdout) for r in (0.2, 0.5)
    )
    keys = {row[2] for row in small}
    assert small == [row for row in whole if row[2] in keys]
    assert len(keys) == pytest.approx(0.2 * 505, rel=0.25)
    assert keys < {row[2] for row in large}


def test_the_seed_and_nothing_else_changes_a_sample(disk):
    command = ["trace", "sample", disk, "--rate", 0.2]
    first = run(*command, "--threads", 1).stdout
    assert first == run(*command, "--threads", 3).stdout != run(*command, "--seed", 1).stdout


def test_more_draws_are_no_worse(tmp_path, objects):
    command = ["trace", "sample", objects, "--rate", 0.1, "--out-file", tmp_path / "s.csv"]
    one, many = answer(*command), answer(*command, "--draws", 30)
    assert many["mean_error"] < one["mean_error"] == many["plain_mean_error"]


def test_where_the_sample_and_the_report_go(tmp_path, disk):
    command = ["trace", "sample", disk, "--rate", 0.2]
    piped = run(*command, "--report", tmp_path / "errors.json")
    assert piped.stderr == ""
    assert read_json(tmp_path / "errors.json")["sample"]["requests"] == len(rows_of(piped.stdout))
    packed = tmp_path / "sample.csv.gz"
    for name in ("table", "csv", "markdown", "html"):
        shown = run(*command, "--out-file", packed, "--format", name).stdout
        assert shown == run("report", tmp_path / "errors.json", "--format", name).stdout
    assert gzip.decompress(packed.read_bytes()).decode() == piped.stdout


def test_an_empty_sample_is_said_to_be(tmp_path, objects):
    command = ["trace", "sample", objects, "--rate", 1e-9, "--out-file", tmp_path / "s.csv"]
    check_schema(answer(*command), "sample")
    assert "The sample is empty" in run(*command, "--format", "html").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "--rate is required"),
        (["--rate", 0], '--rate is "0"'),
        (["--rate", 10], '--rate is "10"'),
        (["--rate", 0.1, "--by", "block"], "has no offsets"),
        (["--rate", 0.1, "--region-size", "8KiB"], "need --by block"),
        (["--rate", 0.1, "--region-size", 5000], "a multiple of 4 KiB"),
        (["--rate", 0.1, "--report", "-"], "other than the one that takes the sample"),
    ],
)
def test_bad_options(objects, options, message):
    assert message in refusal("trace", "sample", objects, *options)


def test_a_request_of_absurd_size_is_refused(tmp_path):
    trace = write_trace(tmp_path / "t.csv", [(0, "read", "v", 2**40, 0)])
    assert "the limit in a block trace" in refusal("trace", "sample", trace, "--rate", 0.1)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "blkparse-nvme.txt.gz",
        "blkparse-summary.txt.gz",
        "cloudphysics.csv.gz",
        "cloudphysics.vscsi.gz",
        "fio-v3.iolog",
        "msr-wdev_1.csv.gz",
        "msr-web_0-head.csv.gz",
        "tencent-block.csv.gz",
    ],
)
def test_real_block_traces_beat_plain_sampling(tmp_path, name):
    trace, out = SHARED / "data/traces" / name, tmp_path / "sample.csv"
    report = answer("trace", "sample", trace, "--rate", 0.1, "--out-file", out)
    assert report["mean_error"] < report["plain_mean_error"]
    assert answer("trace", "stats", out)["distinct_objects"] == report["sample"]["objects"]
