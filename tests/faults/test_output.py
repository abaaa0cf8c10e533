"""A full disk, a read-only folder, closed streams and Ctrl-C."""

import os
import resource
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from support.faults import (
    COMMANDS,
    EARLIER,
    left_beside,
    needs_saboteur,
    sabotaged,
    with_earlier_file,
)
from support.program import PROGRAM, refusal, run

GENERATE = ["trace", "generate", "--quiet", "--requests"]
NOBODY = 65534


def limit_files_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_disk_that_fills_up_leaves_the_earlier_file(inputs, name):
    words, target = with_earlier_file(inputs, name)
    message = refusal(*words, status=1, cwd=inputs, preexec_fn=limit_files_to(40))
    assert f"{words[-1]}: cannot be written: File too large" in message
    assert left_beside(target) == [EARLIER]


@needs_saboteur
@pytest.mark.parametrize("name", ["report", "convert"])
@pytest.mark.parametrize("calls", ["fsync", "rename", "tmpfile,fsync", "tmpfile,rename"])
def test_a_disk_that_is_found_full_only_at_the_end(inputs, name, calls):
    words, target = with_earlier_file(inputs, name)
    assert "No space left" in refusal(*words, status=1, cwd=inputs, env=sabotaged(calls=calls))
    assert left_beside(target) == [EARLIER]


@needs_saboteur
def test_a_file_system_without_unnamed_files(inputs):
    words, target = with_earlier_file(inputs, "report")
    target.chmod(0o640)
    run(*words, cwd=inputs, env=sabotaged(calls="tmpfile"))
    usual = run("report", "plan.json", "--format", "html", cwd=inputs).stdout
    assert left_beside(target) == [usual.encode()]
    assert target.stat().st_mode & 0o777 == 0o640


@pytest.mark.slow
def test_no_room_for_a_traces_temporary_file(tmp_path):
    settings = {"env": os.environ | {"TMPDIR": str(tmp_path)}, "preexec_fn": limit_files_to(40)}
    trace = "example:zipf,requests=10000000,objects=1000"
    message = refusal("trace", "stats", trace, status=1, **settings)
    assert f"a temporary file in {tmp_path} cannot be written" in message
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words", [["--help"], ["example", "demo"], [*GENERATE, "20000"]], ids=" ".join
)
@pytest.mark.parametrize("cause", ["No space left", "Broken pipe", "Bad file descriptor"])
def test_standard_output_that_takes_nothing(words, cause):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "wb") as full, open(writer, "wb") as pipe:
        settings = {
            "No space left": {"stdout": full},
            "Broken pipe": {"stdout": pipe},
            "Bad file descriptor": {"preexec_fn": lambda: os.close(1)},
        }[cause]
        settings |= {"capture_output": False, "stderr": subprocess.PIPE, "timeout": 60}
        result = run(*words, status=1, **settings)
    assert f"standard output: cannot be written: {cause}" in result.stderr


def test_notes_never_land_in_the_file_when_standard_error_is_closed(tmp_path):
    log = "time,op,key,size\n" + "1,read,x,1\n" * 200 + "malformed\n"
    words = ["trace", "convert", "-", "--out-file"]
    assert run(*words, tmp_path / "usual.csv", input=log).stderr
    run(*words, tmp_path / "closed.csv", input=log, preexec_fn=lambda: os.close(2))
    assert (tmp_path / "closed.csv").read_bytes() == (tmp_path / "usual.csv").read_bytes()


def test_a_read_only_folder_is_found_before_the_work_starts():
    # Permissions do not bind root, and another user cannot reach pytest's own folders.
    with tempfile.TemporaryDirectory() as name:
        program, folder = shutil.copy(PROGRAM, name), Path(name) / "out"
        folder.mkdir()
        target = folder / "trace.csv"
        target.write_bytes(EARLIER)
        folder.chmod(0o555)
        folder.parent.chmod(0o755)
        settings = {"executable": program, "user": NOBODY if os.getuid() == 0 else None}
        message = refusal("racks", "absent.csv", "--out-file", target, status=1, **settings)
        assert f"{target}: cannot be written: Permission denied" in message
        assert left_beside(target) == [EARLIER]


def start_writing(target, **settings):
    """Returns once the output has begun."""
    command = [PROGRAM, *GENERATE, "1000000", "--out-file", target]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", **settings)
    while process.poll() is None and not has_written(process, target.parent):
        time.sleep(0.002)
    return process


def has_written(process, folder):
    try:
        files = Path(f"/proc/{process.pid}/fd").iterdir()
        return any(os.readlink(f).startswith(str(folder)) and f.stat().st_size for f in files)
    except OSError:  # It closed one meanwhile.
        return False


@pytest.mark.parametrize("calls", [None, pytest.param("tmpfile", marks=needs_saboteur)])
@pytest.mark.parametrize(
    ("number", "message"),
    [
        (signal.SIGINT, "stowage: error: interrupted\n"),
        (signal.SIGTERM, "stowage: error: told to stop\n"),
        (signal.SIGKILL, ""),
    ],
)
def test_a_signal_in_the_middle_of_a_file(tmp_path, calls, number, message):
    target = tmp_path / "trace.csv.gz"
    target.write_bytes(EARLIER)
    process = start_writing(
        target,
        env=calls and sabotaged(calls=calls),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    process.send_signal(number)
    assert (process.communicate(timeout=60)[1], process.returncode) == (message, -number)
    assert left_beside(target) == [EARLIER]


def test_an_interrupt_that_the_caller_ignores_stays_ignored(tmp_path):
    process = start_writing(
        tmp_path / "trace.csv.gz", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)
    )
    process.send_signal(signal.SIGINT)
    process.terminate()
    process.communicate(timeout=60)
    assert process.returncode == -signal.SIGTERM


@needs_saboteur
@pytest.mark.parametrize("calls", ["interrupt", "interrupt,tmpfile"])
def test_an_interrupt_at_the_last_moment_leaves_the_whole_new_file(tmp_path, calls):
    target = tmp_path / "spec.json"
    settings = {"env": sabotaged(calls=calls), "status": -signal.SIGINT}
    settings["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    run("example", "demo", "--out-file", target, **settings)
    assert left_beside(target) == [run("example", "demo").stdout.encode()]
