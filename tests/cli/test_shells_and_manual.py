"""The completions in the real shells, and the manual page in man."""

import os
import shlex
import subprocess

import pytest
from support.commands import commands, flags_of
from support.program import refusal, run
from support.terminal import Terminal

# What is typed before a Tab, and the command line that it becomes.
COMPLETIONS = [
    ("pref", "prefetch"),
    ("trace sam", "trace sample"),
    ("plan my-sp", "plan my-spec.yaml"),
    ("verify my-spec.yaml my-sp", "verify my-spec.yaml my-spec.yaml"),
    ("plan two", "plan two words.json"),
    ("plan x --out-f", "plan x --out-file"),
    ("plan x --out-file my-sp", "plan x --out-file my-spec.yaml"),
    ("plan x --format mark", "plan x --format markdown"),
    ("plan x --format=mark", "plan x --format=markdown"),
    ("plan x --threads my-sp", "plan x --threads my-sp"),
    ("plan x --budget-usd-per-m", "plan x --budget-usd-per-month"),
    ("report x --budget", "report x --budget"),
    ("trace stats x --trace-format blk", "trace stats x --trace-format blkparse"),
    ("catalog show gcp:us-centr", "catalog show gcp:us-central1"),
    ("cache x --origin azure:westeu", "cache x --origin azure:westeurope"),
    ("profile --driver book", "profile --driver bookkeeper"),
    ("plan --method mi", "plan --method mimir"),
    ("profile --dir my-", "profile --dir my-folder"),
    ("example ord", "example orders"),
    ("completion fi", "completion fish"),
]
SHOW_CALL = "stowage() { printf 'CALL<%s>\\n' \"$*\"; }"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my-spec.yaml").touch()
    (tmp_path / "two words.json").touch()
    (tmp_path / "my-folder").mkdir()
    return tmp_path


def tool(*command, folder, **variables):
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "LC_ALL": "C.UTF-8"}
    result = subprocess.run(
        command, cwd=folder, env=environment | variables, capture_output=True, text=True, timeout=60
    )
    assert (result.returncode, result.stderr) == (0, ""), result.stdout
    return result.stdout


def check_with_tab(shell, setup, folder):
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "TERM": "xterm"}
    with Terminal(shell, cwd=folder, env=environment) as terminal:
        terminal.type(f"{setup}; {SHOW_CALL}; PS1=RE''ADY\n")
        for typed, whole in COMPLETIONS:
            terminal.wait_for("READY")
            terminal.type(f"stowage {typed}\t\n")
            assert terminal.wait_for(r"CALL<([^%>]*)>")[1].rstrip("/=") == whole


def test_bash(folder):
    run("completion", "bash", "--out-file", folder / ".script")
    check_with_tab(["bash", "--norc", "--noprofile", "-i"], "source .script", folder)


@pytest.mark.slow
def test_the_bash_script_passes_shellcheck(folder):
    run("completion", "bash", "--out-file", folder / ".script")
    assert tool("shellcheck", ".script", folder=folder) == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    "setup", ["fpath=(~/.functions $fpath); compinit -u", "compinit -u; source .functions/_stowage"]
)
def test_zsh(folder, setup):
    (folder / ".functions").mkdir()
    run("completion", "zsh", "--out-file", folder / ".functions/_stowage")
    check_with_tab(["zsh", "-f", "-i"], f"autoload -U compinit; {setup}", folder)


def fish_offers(folder, lines):
    """For each line, the words that fish would offer at its end."""
    run("completion", "fish", "--out-file", folder / ".script")
    asks = [f"complete -C {shlex.quote('stowage ' + line)}; echo END" for line in lines]
    text = tool("fish", "--no-config", "-c", "; ".join(["source .script", *asks]), folder=folder)
    parts = text.split("END\n")[:-1]
    return [[offer.split("\t")[0] for offer in part.splitlines()] for part in parts]


@pytest.mark.slow
def test_fish(folder):
    offers = fish_offers(folder, [typed for typed, _ in COMPLETIONS])
    for (typed, whole), offered in zip(COMPLETIONS, offers, strict=True):
        start = typed[: typed.rfind(" ") + 1]
        assert ([start + word.rstrip("/") for word in offered] or [typed]) == [whole]


@pytest.mark.slow
def test_fish_offers_just_the_flags_of_each_command(folder):
    offers = fish_offers(folder, [f"{command} --" for command in commands()])
    assert list(map(sorted, offers)) == [sorted(flags_of(command)) for command in commands()]


def test_an_unknown_shell():
    assert 'did you mean "bash"' in refusal("completion", "bahs")


@pytest.mark.slow
def test_man_shows_every_command_and_flag_with_no_warning(folder):
    run("manual", "--out-file", folder / "stowage.1")
    page = tool("man", "--warnings=w", "-l", "stowage.1", folder=folder, MANWIDTH="80")
    assert page.isascii(), "what is shown can be pasted into a shell"
    assert max(map(len, page.splitlines())) <= 80
    common, *sections = page.split("\n   stowage ")
    for command, section in zip(commands(), sections, strict=True):
        assert section.startswith(command)
        words = set((common + section).replace(",", " ").replace(".", " ").split())
        assert set(flags_of(command)) <= words
    assert "stowage - finds the cheapest" in tool("lexgrog", "stowage.1", folder=folder)
