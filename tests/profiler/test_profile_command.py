"""`stowage profile` with a stand-in server: its contract, its refusals and its clean-up."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support.profiling import containers_of, plan_for, processes_of
from support.program import PROGRAM, answer, check_schema, read_json, refusal, run, write_json

LISTEN = (
    "import os, socket, time; "
    "server = socket.create_server(('127.0.0.1', int(os.environ['STOWAGE_PORT']))); time.sleep(600)"
)
SERVER = f"exec {shlex.quote(sys.executable)} -S -c {shlex.quote(LISTEN)}"
# Claims to serve 1,000 requests a second at most.
LOAD = """echo chatter; echo started
awk -v r="$STOWAGE_REQUESTS_PER_S" 'BEGIN {
    served = (r == 0 || r > 1000) ? 1000 : r
    printf "{\\"requests_per_s\\": %f, \\"latency_ms\\": {\\"p99\\": 2.5}}", served
}'"""
BRIEF = ["--data-size", "16MiB", "--warm-up", "0.1s", "--window", "0.1s", "--repeats", 2]


def stand_in(scratch, server=SERVER, load=LOAD):
    commands = ["--server-command", server, "--load-command", load]
    return ["profile", "--driver", "command", "--dir", scratch, "--allow-tmpfs", *commands, *BRIEF]


def start(*arguments):
    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return subprocess.Popen(
        [PROGRAM, *map(str, arguments)], stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c
    )


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_stopped_run_resumes_into_a_profile_that_plan_uses(scratch, tmp_path):
    output, saved = tmp_path / "mine.json", tmp_path / "mine.json.progress"
    rates = tmp_path / "rates"
    load = f"echo $STOWAGE_REQUESTS_PER_S >> {shlex.quote(str(rates))}; {LOAD}"
    command = [*stand_in(scratch, load=load), "--read-share", 0, "--out-file", output]
    process = start(*command, "--steps", 1)
    wait_until(lambda: saved.exists() and read_json(saved)["variants"][0]["points"])
    process.send_signal(signal.SIGINT)
    assert "--resume" in process.communicate()[1]
    assert process.returncode == -signal.SIGINT
    assert not output.exists()

    assert "add --resume" in refusal(*command, "--steps", 1)
    assert "settings.method differs" in refusal(*command, "--steps", 2, "--resume")
    rates.write_text("")
    run(*command, "--steps", 1, "--resume")
    assert "800" not in rates.read_text().split()
    assert not saved.exists()

    profile = read_json(output)
    check_schema(profile, "profile")
    [variant] = profile["variants"]
    assert [point["requests_per_s"] for point in variant["points"]] == [20, 240, 800]
    assert variant["points"][0]["latency_ms"] == {"p50": None, "p95": None, "p99": 2.5}
    assert variant["points"][2]["network_mbps"] == pytest.approx(800 * 4096 * 8e-6 * 1.2, rel=1e-3)
    assert "socket" not in output.read_text()
    plan = plan_for(tmp_path, profile="mine.json")
    assert max(each["requests_per_s"] for each in containers_of(plan)) <= 800


@pytest.mark.parametrize("limits", [[], ["--no-limits"]])
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_a_run_that_is_killed(scratch, ending, limits):
    process = start(*stand_in(scratch, server=f"sleep 600 & {SERVER}", load="sleep 600"), *limits)
    wait_until(lambda: len(processes_of(scratch)) >= 3)
    process.send_signal(ending)
    process.communicate()
    assert process.returncode == -ending


def test_nothing_outlives_a_run_that_is_killed_as_its_server_starts(scratch):
    """On one processor the server often gets that far before stowage runs again."""

    def share_one_processor():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))

    words = stand_in(scratch, server="sleep 20 & kill -9 $PPID")
    for _ in range(10):
        run(*words, "--no-limits", status=-signal.SIGKILL, preexec_fn=share_one_processor)


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        (
            {"server": "echo no config >&2; exit 7"},
            ["the server exited with status 7", "no config"],
        ),
        ({"server": "setsid sleep 600 & sleep 0.1"}, ["must keep running in the foreground"]),
        ({"server": f"(sleep 1; kill $$) & {SERVER}"}, ["the server was killed by signal 15"]),
        ({"load": "echo oops >&2; exit 3"}, ["the load command exited with status 3", "oops"]),
        ({"load": "echo started; echo '{\"rate\": 1}'"}, ["rate", "requests_per_s"]),
    ],
)
def test_a_failure_is_explained_and_cleaned_up(scratch, commands, words):
    message = refusal(*stand_in(scratch, **commands), "--no-limits", status=1)
    assert all(word in message for word in words), message


def test_a_link_in_the_private_folder_is_not_followed_on_the_way_out(scratch):
    refusal(*stand_in(scratch, server='ln -s "$STOWAGE_DIR/../.." "$STOWAGE_DIR/up"'), status=1)


def pattern_seen(scratch, *options):
    server = 'echo "$STOWAGE_REQUEST_SIZES $STOWAGE_READ_SHARE $STOWAGE_ZIPF_EXPONENT"'
    return refusal(*stand_in(scratch, server=server), *options, status=1).splitlines()[-1].split()


def test_the_pattern_comes_from_flags_over_a_spec(scratch, tmp_path):
    workloads = [
        {"name": "logs", "request_size": "64KiB", "locality": "zipf", "profile": "not-yet.json"},
        {"name": "orders", "read_share": 0.25},
    ]
    spec = write_json(tmp_path / "spec.json", {"stowage_spec": 1, "workloads": workloads})
    seen = pattern_seen(scratch, "--spec", spec, "--workload", "logs")
    assert seen == ["65536:1.000000", "0.700000", "0.990000"]
    seen = pattern_seen(
        scratch, "--spec", spec, "--workload", "orders", "--request-size", "1KiB:0.75,2 kB:0.25"
    )
    assert seen == ["1024:0.750000,2000:0.250000", "0.250000", "0.000000"]
    assert "logs, orders" in refusal(*stand_in(scratch), "--spec", spec)
    assert '"logs"' in refusal(*stand_in(scratch), "--spec", spec, "--workload", "lgos")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "--driver is required"),
        (["--driver", "foi"], 'did you mean "fio"'),
        (["--driver", "command"], "--server-command is required"),
        (["--driver", "fio", "--load-command", "x"], "only for --driver command"),
        (["--driver", "fio", "--read-share", "70"], "from 0 to 1"),
        (["--driver", "fio", "--request-size", "0"], "--request-size"),
        (["--driver", "fio", "--request-size", "4KiB:0.5,8KiB:0.2"], "add up to 1"),
        (["--driver", "bookkeeper", "--request-size", "8MiB"], "at most 4 MiB"),
        (["--driver", "fio", "--locality", "hot"], "zipf:EXPONENT"),
        (["--driver", "fio", "--cache-ratios", "1:0"], "different ratios"),
        (["--driver", "fio", "--cache-ratios", "1:4,0.25"], "different ratios"),
        (["--driver", "fio", "--data-size", "1KiB"], "at least 16MiB"),
        (["--driver", "fio", "--window", "0s"], "from 0.1s"),
        (["--driver", "fio", "--resume"], "--out-file"),
        (["--disk", "--read-share", "1"], "does not go with --disk"),
        (["--disk", "--check", "plan.json"], "does not go with --disk"),
    ],
)
def test_bad_options_are_refused(scratch, options, words):
    assert words in refusal("profile", "--dir", scratch, *options)


def test_the_folder_must_be_a_folder_with_room(scratch):
    for path in [scratch / "data", scratch / "absent"]:
        assert "expected a folder" in refusal("profile", "--driver", "fio", "--dir", path)
    too_much = ["--data-size", "900TiB", "--allow-tmpfs"]
    assert "free, and the run needs" in refusal(
        "profile", "--driver", "fio", "--dir", scratch, *too_much, status=1
    )


@pytest.mark.skipif(
    " /dev/shm tmpfs " not in Path("/proc/mounts").read_text(), reason="there is no tmpfs at hand"
)
def test_tmpfs_is_refused():
    assert "--allow-tmpfs" in refusal("profile", "--disk", "--dir", "/dev/shm")


@pytest.mark.parametrize(("driver", "package"), [("fio", "fio"), ("bookkeeper", "default-jre")])
def test_a_missing_tool_is_named_with_its_package(scratch, driver, package):
    options = ["--driver", driver, "--dir", scratch, "--allow-tmpfs", *BRIEF]
    message = refusal("profile", *options, status=1, env=os.environ | {"PATH": str(scratch)})
    assert f"apt-get install {package}" in message


def test_the_jars_are_looked_for_beside_an_installed_program(scratch, tmp_path):
    program = tmp_path / "bin" / "stowage"
    program.parent.mkdir()
    shutil.copy(PROGRAM, program)
    java = tmp_path / "bin" / "java"
    java.write_text(
        '#!/bin/sh\n[ "$1" = --version ] && echo 17 && exit\necho "$@" | tail -c 400; exit 1\n'
    )
    java.chmod(0o755)

    def complaint():
        options = ["--driver", "bookkeeper", "--dir", scratch, "--allow-tmpfs", *BRIEF]
        environment = {"PATH": f"{program.parent}:/usr/bin:/bin", "HOME": str(tmp_path)}
        command = [program, "profile", *map(str, options)]
        return subprocess.run(command, env=environment, capture_output=True, text=True).stderr

    assert "`make bookkeeper`" in complaint()
    jars = tmp_path / "share" / "stowage" / "bookkeeper"
    jars.mkdir(parents=True)
    (jars / "stowage-load.jar").touch()
    (jars / "bookkeeper-server-4.17.3.jar").touch()
    assert f"-cp {jars}/*" in complaint()


def test_check_tells_held_from_missed_from_too_large(scratch, tmp_path):
    plan = plan_for(tmp_path, profile="modelled", units=1, requests_per_s=500)
    assert "--driver" in refusal(
        "profile", "--dir", scratch, "--check", write_json(tmp_path / "plan.json", plan)
    )
    [planned] = containers_of(plan)
    planned["needs"]["cache_gib"] = 0
    planned["needs"] |= dict.fromkeys(["read_iops", "write_iops", "read_mibps", "write_mibps"], 1e9)
    starved = planned | {"needs": planned["needs"] | {"memory_gib": 0.04}}
    huge = planned | {"needs": planned["needs"] | {"vcpus": 1e5}}
    fast = planned | {"requests_per_s": 5000}
    plan["cluster"]["machines"][0]["containers"] = [planned, planned, starved, huge, fast]
    hungry = SERVER.replace("import os,", "held = bytes(range(256)) * 300000; import os,")
    check = ["--check", write_json(tmp_path / "plan.json", plan), "--no-limits"]
    result = answer(*stand_in(scratch, server=hungry), *check, status=4)
    check_schema(result, "profile-check")
    rows = [(each["status"], each["count"], each.get("binding")) for each in result["containers"]]
    assert [row[:2] for row in rows] == [("held", 2), ("missed", 1), ("skipped", 1), ("skipped", 1)]
    assert rows[1][2] == "memory_gib"
    table = run("report", "-", input=json.dumps(result)).stdout
    assert "more processors than this machine has" in table
    assert "even without limits" in table
