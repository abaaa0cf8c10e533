"""Past each limit of docs/limits.md a file is refused, in little memory and time."""

import gzip
import json
import resource

import pytest
from support.program import IS_SANITIZED, refusal

MIB = 2**20
WORKLOAD = {"name": "a", "capacity_gib": 1, "requests_per_s": 1}
SHEET = "name,capacity_gib,requests_per_s\n"
TRACE = "time,op,key,size\n"
PLAN, IMPORT, STATS = ["plan"], ["catalog", "import"], ["trace", "stats"]
SHOW = ["catalog", "show", "aws:us-east-1"]


def spec(*workloads, **more):
    top = {"stowage_spec": 1, "region": "aws:us-east-1", "workloads": workloads}
    return json.dumps(top | more)


def prices(kind, instances):
    top = {f"stowage_{kind}": 1, "region": "aws:us-east-1", "volumes": []}
    return json.dumps(top | {"instances": instances})


def machines(count):
    return [{"name": f"m{number}", "usd_per_hour": 1} for number in range(count)]


def laughs():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 12)]
    return "\n".join(["a0: &a0 lol", *levels])


def packed(start, filler, mebibytes):
    return gzip.compress(start) + gzip.compress(filler * MIB) * mebibytes


# For each case: the command, a function that gives the file, and a part of the message.
CASES = {
    "brackets": (PLAN, lambda: "[" * 10**6, "limit of 64 levels"),
    "brackets in a plan": (["report"], lambda: '{"a":' * 10**6, "limit of 64 levels"),
    "brackets in a feed": (IMPORT, lambda: "[" * 10**6, "limit of 64 levels"),
    "brackets in YAML": (PLAN, lambda: "a: " + "[" * 10**6, "limit of 64 levels"),
    "dashes in YAML": (PLAN, lambda: "- " * 10**6, "limit of 64 levels"),
    "values": (PLAN, lambda: "[" + "1," * 4_000_001 + "1]", "limit of 4000000 values"),
    "values in YAML": (PLAN, lambda: "- 1\n" * 500_001, "limit of 500000 values"),
    "large YAML": (PLAN, lambda: "a: " + "x" * 17 * MIB, "limit of 16 MiB"),
    "aliases": (PLAN, laughs, "aliases expand past the limit"),
    "long aliases": (PLAN, lambda: f"- &a {'x' * MIB}\n" + "- *a\n" * 9999, "aliases expand"),
    "directives": (PLAN, lambda: "%TAG !a! b\n" * 10**5, "limit of 100 %TAG"),
    "packed document": (PLAN, lambda: packed(b"{", b" ", 3000), "limit of 64 MiB"),
    "long value in a feed": (IMPORT, lambda: packed(b'{"skus":"', b"x", 100), "limit of 4 MiB"),
    "long line in a feed": (IMPORT, lambda: packed(b"", b"x", 100), "limit of"),
    "long line in a trace": (STATS, lambda: packed(TRACE.encode(), b"x", 100), "limit of"),
    "long line in a sheet": (PLAN, lambda: SHEET + "x" * 2 * MIB, "limit of"),
    "rows": (PLAN, lambda: SHEET + "a,1,1\n" * 10**6, "limit of 200 rows"),
    "workloads": (PLAN, lambda: spec(*[WORKLOAD] * 201), "the limit is 200"),
    "units": (PLAN, lambda: spec(WORKLOAD | {"units": 10**12}), "from 1 to 1,000,000"),
    "overlays": (PLAN, lambda: spec(WORKLOAD, prices={"overlays": ["a"] * 101}), "limit of 100"),
    "types": ([*SHOW, "--catalog"], lambda: prices("catalog", machines(20001)), "limit is 20000"),
    "keys in an overlay": (
        [*SHOW, "--overlay"],
        lambda: prices("overlay", [{"name": "m5.large"} | dict.fromkeys(range(10**5), 1)]),
        "limit of 100 keys",
    ),
}


def within_bounds():
    """Processor time is capped, not the clock's, so a busy machine does not fail the test."""
    resource.setrlimit(resource.RLIMIT_CPU, (30 if IS_SANITIZED else 3,) * 2)
    if not IS_SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit(tmp_path, case):
    command, make, cause = CASES[case]
    content = make()
    (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert cause in refusal(*command, tmp_path / "file", preexec_fn=within_bounds)
    (tmp_path / "file").unlink()
