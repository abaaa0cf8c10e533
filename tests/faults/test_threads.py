"""Every command, on several threads, under the thread sanitizer."""

import platform
import subprocess

import pytest
from support.faults import COMMANDS, with_earlier_file, write_inputs
from support.program import EXAMPLES, PROGRAM, run

pytestmark = pytest.mark.slow
SANITIZED = PROGRAM.parent / "threads" / "stowage"


@pytest.fixture(scope="module")
def large_inputs(tmp_path_factory):
    """Large enough that a trace is read in several pieces at once."""
    return write_inputs(tmp_path_factory.mktemp("large"), requests=60000)


@pytest.fixture(scope="module")
def sanitized():
    """Older sanitizers cannot start under a new kernel's address randomisation."""
    for command in [SANITIZED], ["setarch", platform.machine(), "-R", SANITIZED]:
        tries = [subprocess.run([*command, "--version"], capture_output=True) for _ in range(10)]
        if all(result.returncode == 0 for result in tries):
            return command
    return pytest.skip("the thread sanitizer cannot start on this kernel")


def run_sanitized(command, words, cwd=None):
    settings = {"cwd": cwd, "capture_output": True, "encoding": "utf-8", "timeout": 600}
    result = subprocess.run([*command, *words, "--threads", "4"], check=False, **settings)
    assert result.returncode == 0, result.stderr
    assert "ThreadSanitizer" not in result.stderr
    return result.stdout


def test_the_sanitizer_is_built_in():
    assert b"__tsan_write8" in SANITIZED.read_bytes()


@pytest.mark.parametrize("name", COMMANDS)
def test_no_race_and_the_bytes_of_one_thread(sanitized, large_inputs, name):
    words, target = with_earlier_file(large_inputs, name)
    run_sanitized(sanitized, words, large_inputs)
    threaded = target.read_bytes()
    run(*words, "--threads", 1, cwd=large_inputs)
    assert threaded == target.read_bytes()


@pytest.mark.parametrize("name", ["demo", "production"])
def test_no_race_in_a_search_of_the_whole_catalog(sanitized, name):
    words = ["plan", EXAMPLES / f"{name}.json"]
    assert run_sanitized(sanitized, words) == run(*words, "--threads", 1).stdout
