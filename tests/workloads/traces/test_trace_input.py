"""Folders, packing, filters, limits and faults of the input."""

import gzip
import random

import pytest
from support.program import answer, refusal, run
from support.trace_samples import SAMPLES
from support.traces import HEADER, converted, random_rows, write_trace

STATS = ("trace", "stats")


def test_a_folder_of_late_files_is_put_in_time_order_on_any_threads(tmp_path):
    rows = [[time, "read", f"k{time % 97}", time] for time in range(1, 9001)]
    shuffled = random.Random(1).sample(rows, len(rows))
    for number in range(300):
        folder = tmp_path / f"day-{number % 7}"
        folder.mkdir(exist_ok=True)
        path = write_trace(folder / f"{number}.csv", shuffled[number::300])
        if number % 2:
            path.write_bytes(gzip.compress(path.read_bytes()))
    (tmp_path / ".hidden").write_text("no log")
    (tmp_path / "notes.md").write_text("no log")
    (tmp_path / "latest").symlink_to(tmp_path / "day-0" / "0.csv")
    assert "--exclude" in refusal(*STATS, tmp_path)
    expected = HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows)
    for threads in (1, 2, 5):
        result = run("trace", "convert", tmp_path, "--exclude", "*.md", "--threads", threads)
        assert result.stdout == expected
        assert "1 file came up again" in result.stderr


def test_requests_of_one_time_keep_their_order(tmp_path):
    write_trace(tmp_path / "a", [[2, "write", "x", 1], [1, "read", "x", 2]])
    write_trace(tmp_path / "b", [[2, "read", "x", 3], [1, "read", "x", 4]])
    assert [row["size"] for row in converted(tmp_path)] == ["2", "4", "1", "3"]


@pytest.mark.parametrize("suffix", ["gz", "zst"])
def test_packed_files_and_pipes(tmp_path, suffix):
    plain = write_trace(tmp_path / "plain.csv", random_rows(3000, 300))
    packed = tmp_path / f"packed.csv.{suffix}"
    run("trace", "convert", plain, "--out-file", packed)
    with packed.open("rb") as file:
        assert run("trace", "convert", "-", stdin=file).stdout == plain.read_text()
    whole = packed.read_bytes()
    packed.write_bytes(whole[:-5])
    assert "is cut short" in refusal(*STATS, packed)
    packed.write_bytes(whole[:-2] + bytes([whole[-2] ^ 1, whole[-1]]))
    assert "is damaged" in refusal(*STATS, packed)


def test_only_the_first_malformed_lines_are_shown(tmp_path):
    rows = [[1, "read", "a", 1]] * 10 + [["?", "read", "a", 1]] * 7
    stats = answer(*STATS, write_trace(tmp_path / "t.csv", rows))
    assert stats["malformed"] == 7
    assert [line["line"] for line in stats["malformed_lines"]] == [12, 13, 14, 15, 16]


def test_a_mostly_malformed_file_fails_the_whole_folder(tmp_path):
    write_trace(tmp_path / "good.csv", [[1, "read", "a", 1]] * 100)
    write_trace(tmp_path / "bad.csv", [[1, "read", "a", 1]] + [["?", "read", "a", 1]] * 2)
    assert "bad.csv: 2 of its 3 records are malformed" in refusal(*STATS, tmp_path)


def test_objects_and_blocks_do_not_mix(tmp_path):
    for name in ("clf", "s3-access"):
        (tmp_path / name).write_bytes(SAMPLES[name].data)
    stats = answer(*STATS, tmp_path)
    assert stats["format"] == "mixed"
    assert "counted twice" in stats["warnings"][0]
    (tmp_path / "msr").write_bytes(SAMPLES["msr"].data)
    assert "only one of them is a block trace" in refusal(*STATS, tmp_path)


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        (["--client", "10.0.0.0/8"], "a/1 b/4"),
        (["--client", "2001:db8::/32,192.0.2.1"], "a/2 b/3 b/4"),
        (["--requester", "*batch*"], "a/2 b/4"),
        (["--site", "EU"], "a/1 b/3 b/4"),
        (["--key-prefix", "a/"], "a/1 a/2"),
        (["--from", "2", "--until", "1970-01-01T00:00:04Z"], "a/2 b/3"),
    ],
)
def test_filters_pick_reads_and_keep_writes(tmp_path, flags, keys):
    rows = [
        [1, "read", "a/1", 1, "eu", "10.1.2.3", "ann"],
        [2, "read", "a/2", 1, "us", "192.0.2.1", "role/batch-7"],
        [3, "read", "b/3", 1, "eu", "2001:db8::1", "bob"],
        [4, "write", "b/4", 1, "asia", "198.51.100.1", "eve"],
    ]
    path = write_trace(tmp_path / "t.csv", rows, "time,op,key,size,site,client,requester\n")
    assert [row["key"] for row in converted(path, *flags)] == keys.split()


def test_the_clock_is_stretched_about_the_first_request(tmp_path):
    path = write_trace(tmp_path / "t.csv", [[100, "read", "a", 1], [103, "read", "a", 1]])
    assert [row["time"] for row in converted(path, "--time-scale", 10)] == ["100", "130"]


MIB = 1 << 20


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"BZh91AY&SY" + bytes(9), "is packed with bzip2"),
        (lambda: b"Dear diary,\n", "no trace format"),
        (lambda: HEADER.encode() + b"1,read,a,1\n" + b"x" * 3 * MIB, "line 3 is longer than"),
        (lambda: b"[" * MIB, "no trace format"),
        (lambda: SAMPLES["cloudtrail"].data + b"[" * MIB, "limit"),
        (lambda: SAMPLES["cloudtrail"].data + b'{"a": "' + b"x" * 20 * MIB, "limit"),
        (lambda: SAMPLES["msr"].data.replace(b",0,8192,", b",0,9999999999999,"), "blocks"),
    ],
)
def test_what_is_no_trace_or_past_a_limit_is_refused(tmp_path, make, cause):
    path = tmp_path / "trace"
    path.write_bytes(make())
    assert cause in refusal(*STATS, path)


@pytest.mark.slow
def test_a_file_that_unpacks_without_end_is_refused(tmp_path):
    path = tmp_path / "trace.gz"
    path.write_bytes(gzip.compress(HEADER.encode()) + gzip.compress(b"\n" * 64 * MIB) * 160)
    assert "times its size" in refusal(*STATS, path)


def test_a_temporary_folder_that_is_missing_is_an_outside_failure(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    message = refusal(*STATS, "example:zipf,requests=500000,daily-swing=0", status=1)
    assert "TMPDIR names another folder" in message
