"""One allocation fails, in our code or in a library's. See `sweep`."""

import resource

import pytest
from support.faults import (
    COMMANDS,
    EARLIER,
    left_beside,
    needs_saboteur,
    sabotaged,
    sweep,
    with_earlier_file,
)
from support.program import refusal, run

pytestmark = needs_saboteur


@pytest.mark.parametrize(
    "name",
    [
        name if name == "convert" else pytest.param(name, marks=pytest.mark.slow)
        for name in COMMANDS
    ],
)
def test_any_one_allocation_may_fail(inputs, tmp_path, name):
    words, target = with_earlier_file(inputs, name)
    faults = sweep([*words, "--threads", "1"], target, tmp_path / "log", inputs)
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_an_allocation_may_fail_on_any_thread(inputs, tmp_path):
    words, target = with_earlier_file(inputs, "prefetch")
    faults = sweep([*words, "--threads", "4"], target, tmp_path / "log", inputs)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", ["plan", "folder", "prefetch"])
def test_the_answer_is_the_same_if_no_thread_will_start(inputs, name):
    words, target = with_earlier_file(inputs, name)
    run(*words, "--threads", 4, cwd=inputs, env=sabotaged(calls="thread"), timeout=60)
    alone = target.read_bytes()
    run(*words, "--threads", 4, cwd=inputs)
    assert alone == target.read_bytes()


def test_a_real_limit_on_memory(inputs):
    _, target = with_earlier_file(inputs, "racks")

    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (40 << 20, 40 << 20))

    trace = "example:zipf,requests=2000000,objects=50000000,zipf=0,sites=4"
    words = ["racks", trace, "--cache-size", "1%", "--out-file", target]
    assert refusal(*words, status=1, preexec_fn=limit) == "stowage: error: out of memory\n"
    assert left_beside(target) == [EARLIER]
