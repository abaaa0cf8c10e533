"""The short way through plain CSV rows, against the general one."""

import random

import pytest
from support.program import answer
from support.traces import write_trace

# Usual cells, and those at the edge of what the short way takes.
FRACTIONS = ["", ".", ".5", ".398", ".000001", ".1234567", ".12345678901", ".5x", "e0", ".1.2"]
OPS = ["read"] * 8 + ["write", "write", "delete", "READ", "reads", "head", ""]
KEYS = ["a", "b" * 70, "c" * 200, "é", "'=1", "=1", "'d", "d e", '"f,g"', "h!", " a", ""]
SIZES = [
    "0",
    "7",
    "12345678",
    "123456789",
    "9" * 14,
    "2" + "0" * 14,
    "1" * 17,
    "",
    "-",
    "4k",
    "1.0",
]


def drawn_rows(count):
    dice = random.Random(1)
    for number in range(count):
        time = f"{1767225600 + number}{dice.choice(FRACTIONS)}"
        size = dice.choice(SIZES) if dice.random() < 0.3 else dice.randrange(10**6)
        row = [time, dice.choice(OPS), dice.choice(KEYS), size]
        yield dice.choices([row, row[:3], [*row, ""], [*row, "x"], [""] * 4], [40, 1, 1, 1, 1])[0]


@pytest.mark.parametrize("unit", ["s", "ms", "us"])
@pytest.mark.parametrize("command", ["stats", "curve"])
def test_both_ways_give_the_same_answer(tmp_path, command, unit):
    path = write_trace(tmp_path / "rows.csv", drawn_rows(3000))
    short = answer("trace", command, path, "--time-unit", unit)
    # A word of the user's own for an operation leaves every row to the general way.
    assert short == answer("trace", command, path, "--time-unit", unit, "--ops", "read=fetch")
    facts = short.get("trace", short)
    assert min(facts["reads"], facts["writes"], facts["malformed"]) > 100


def test_a_fraction_is_read_to_the_microsecond(tmp_path):
    rows = [["1767225600.000025", "write", "a", 123456789012], ["1767225661.5", "read", "a", 9]]
    stats = answer("trace", "stats", write_trace(tmp_path / "rows.csv", rows))
    assert stats["duration_s"] == pytest.approx(61.499975, abs=1e-7)
    assert (stats["write_bytes"], stats["read_bytes"]) == (123456789012, 9)
