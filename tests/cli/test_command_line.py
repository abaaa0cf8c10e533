"""What every command shares: help, mistakes, where output goes, colour and exit statuses."""

import json
import os
import re
import shlex
import subprocess

import pytest
from support.commands import commands, flags_of, help_of
from support.program import PROGRAM, ROOT, answer, refusal, run, write_json
from support.terminal import Terminal

FIXED_COMMANDS = (
    "plan, verify, report, diff, export terraform, export kubernetes, export lifecycle, "
    "export ceph, profile, catalog list, catalog show, catalog update, catalog import, "
    "trace stats, trace curve, trace sample, trace generate, trace convert, cache, place, tiers, "
    "racks, prefetch, init"
)
COMMON_FLAGS = ["--format", "--out-file", "--threads", "--quiet", "--help"]
TRACE = "time,op,key,size\n1,read,a,10\n2,read,a,10\n"


def test_the_overview_lists_every_command_that_scripts_rely_on():
    assert set(FIXED_COMMANDS.split(", ")) <= set(commands())
    assert run("-h").stdout == run("help").stdout == run("--help").stdout
    assert run("--help").stderr == ""


def test_each_command_has_help_that_fits_a_terminal():
    for command in commands():
        text = help_of(command)
        assert text.startswith(f"Usage: stowage {command} ")
        flags = flags_of(command)
        assert flags[-len(COMMON_FLAGS) :] == COMMON_FLAGS
        assert len(flags) == len(set(flags)), f"{command} lists a flag twice"
        assert max(map(len, text.split("\nExamples:")[0].splitlines())) <= 100


def test_each_example_uses_its_command_and_only_real_flags():
    for command in commands():
        examples = help_of(command).split("\nExamples:\n")[1].splitlines()
        calls = [call for line in examples for call in line.split("stowage ")[1:]]
        own = [call for call in calls if call.startswith(command)]
        assert own, f"{command} has no example"
        used = {word for call in own for word in shlex.split(call) if word.startswith("--")}
        assert used <= set(flags_of(command))


def test_ways_to_ask_for_help():
    assert run("help", "trace", "stats").stdout == help_of("trace stats")
    assert run("plan", "--no-such-flag", "missing.json", "-h").stdout == help_of("plan")
    family = run("trace", "--help").stdout
    assert "trace curve" in family
    assert "catalog show" not in family


def test_with_no_command_the_overview_goes_to_standard_error():
    message = refusal()
    assert "Usage: stowage COMMAND" in message
    assert message.endswith("a command is missing\n")


def test_the_version():
    version = re.search(r'STOW_VERSION "(.*)"', (ROOT / "base/version.h").read_text())[1]
    assert run("--version").stdout == run("version").stdout == f"stowage {version}\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("paln x", 'did you mean "plan"?'),
        ("help paln", 'did you mean "plan"?'),
        ("trace stast x", '`trace stast` is not a command; did you mean "stats"?'),
        ("stats x", 'did you mean "trace stats"?'),
        ("zzzzzz", "accepted: init, "),
        ("catalog", "`catalog` needs one of: list, show"),
        ("catalog --quiet", "`catalog` needs one of: list, show"),
        ("--format json plan x", "options go after the command"),
        ("plan x --fromat json", 'did you mean "--format"?'),
        ("plan x --budget 5", 'did you mean "--budget-usd-per-month"?'),
        ("plan x -quiet", 'did you mean "--quiet"?'),
        ("plan x -o y", 'did you mean "--out-file"?'),
        ("profile --bogus", "option of `profile`; `stowage profile --help` lists them"),
        ("plan x --format jsno", 'did you mean "json"?'),
        ("plan x --format", "--format needs a value: --format NAME"),
        ("plan x --out-file --quiet", "--out-file needs a value"),
        ("plan x --out-file=", "expected a path"),
        ("plan x --quiet=yes", "--quiet takes no value"),
        ("plan x --format csv --format json", "--format is given twice"),
        ("plan x --threads 0", '--threads is "0"; expected a whole number from 1'),
        ("plan", "SPEC is missing; usage: stowage plan SPEC"),
        ("verify x", "PLAN is missing"),
        ("plan x y", '"y" is one argument too many'),
        ("example oders", 'did you mean "orders"?'),
    ],
)
def test_a_mistake_is_named(words, message):
    assert message in refusal(*words.split())


def test_a_mistake_cannot_steer_the_terminal():
    assert "\x1b" not in refusal("\x1b[2J") + refusal("plan", "--\x1b[2J")


def test_equals_signs_dashes_and_standard_input(tmp_path):
    (tmp_path / "--help").write_text(TRACE)
    named = run("trace", "stats", "--format=JSON", "--", "--help", cwd=tmp_path).stdout
    assert json.loads(named)["reads"] == answer("trace", "stats", "-", input=TRACE)["reads"] == 2


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("a.json", "json"),
        ("a.CSV", "csv"),
        ("a.md", "markdown"),
        ("a.html", "html"),
        ("a", "table"),
    ],
)
def test_the_extension_picks_the_format(tmp_path, name, kind):
    assert run("example", "--out-file", tmp_path / name).stdout == ""
    assert (tmp_path / name).read_bytes() == run("example", "--format", kind, encoding=None).stdout
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_the_format_wins_over_the_extension_and_a_dash_is_standard_output(tmp_path):
    run("example", "--out-file", tmp_path / "a.html", "--format", "json")
    assert (tmp_path / "a.html").read_text() == run(
        "example", "--out-file", "-", "--format", "json"
    ).stdout


def test_a_failure_leaves_the_earlier_file(tmp_path):
    earlier = tmp_path / "plan.json"
    earlier.write_text("precious")
    refusal("plan", "-", "--out-file", earlier, input="{")
    assert earlier.read_text() == "precious"
    assert list(tmp_path.iterdir()) == [earlier]


def test_a_place_that_cannot_be_written_is_found_before_the_input_is_read(tmp_path):
    message = refusal("plan", "missing.json", "--out-file", tmp_path / "no" / "a.json", status=1)
    assert "a.json" in message
    assert "missing.json" not in message


def test_quiet_silences_notes_but_not_errors():
    command = ["trace", "sample", "-", "--rate", 1]
    loud, quiet = run(*command, input=TRACE), run(*command, "--quiet", input=TRACE)
    assert (loud.stdout, quiet.stderr) == (quiet.stdout, "")
    assert loud.stderr.startswith("stowage: ")
    assert "SPEC is missing" in refusal("plan", "--quiet")


@pytest.mark.parametrize(("words", "status"), [("example", 0), ("paln", 2)])
@pytest.mark.parametrize(
    ("variables", "has_colour"),
    [({}, True), ({"NO_COLOR": ""}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)],
)
def test_colour_on_a_terminal(words, status, variables, has_colour):
    environment = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    with Terminal([PROGRAM, words], env=environment | {"TERM": "xterm"} | variables) as terminal:
        assert ("\x1b[" in terminal.finish(status)) == has_colour


def test_no_colour_in_a_pipe_or_a_file(tmp_path):
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""}
    assert "\x1b" not in run("example", env=environment).stdout + refusal("paln", env=environment)
    with Terminal([PROGRAM, "example", "--out-file", tmp_path / "a"], env=environment) as terminal:
        terminal.finish()
    assert "\x1b" not in (tmp_path / "a").read_text()


def test_a_closed_pipe_is_an_outside_failure():
    reading, writing = os.pipe()
    os.close(reading)
    result = run("--help", status=1, capture_output=False, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert "standard output" in result.stderr


def test_no_plan_is_status_3_and_a_broken_budget_4(tmp_path):
    workload = {"name": "w", "capacity_gib": 100, "requests_per_s": 100, "profile": "modelled"}
    spec = {"stowage_spec": 1, "region": "aws:us-east-1", "workloads": [workload]}
    path = write_json(tmp_path / "spec.json", spec)
    assert answer("plan", path, "--budget-usd-per-month", 1, status=4)["usd_per_month"] > 1
    workload |= {"capacity_gib": 1e9, "units": 1}
    assert "stowage: error: " in refusal("plan", write_json(path, spec), status=3)
