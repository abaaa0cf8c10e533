"""What format version 1 saved, and what scripts were written against, works in every release.
The files in version-1/ are never to be changed."""

from pathlib import Path

import pytest
from support.commands import commands, flags_of
from support.program import answer, check_schema, read_json, run

SAVED = Path(__file__).parent / "version-1"
SPEC, CATALOG, PROFILE, PLAN = (
    SAVED / f"{name}.json" for name in ("spec", "catalog", "profile", "plan")
)


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    if isinstance(value, dict):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")}
    return {path}


@pytest.mark.parametrize("path", [SPEC, CATALOG, PROFILE, PLAN], ids=lambda path: path.stem)
def test_it_fits_todays_schema(path):
    check_schema(read_json(path), path.stem)


def test_the_spec_plans_as_it_did():
    saved, today = read_json(PLAN), answer("plan", SPEC, "--catalog", CATALOG)
    assert today["cluster"]["usd_per_hour"] == pytest.approx(saved["cluster"]["usd_per_hour"])
    assert key_paths(saved) - key_paths(today) == set()


def test_the_plan_still_verifies():
    assert answer("verify", SPEC, PLAN, "--catalog", CATALOG)["is_valid"]


@pytest.mark.parametrize("path", [CATALOG, PROFILE, PLAN], ids=lambda path: path.stem)
def test_it_opens_whole(path):
    assert answer("report", path) == read_json(path)


@pytest.mark.parametrize("form", ["table", "markdown", "html"])
def test_the_plan_shows_its_total(form):
    total = f"{read_json(PLAN)['usd_per_month']:,.2f}"
    assert total in run("report", PLAN, "--format", form).stdout.replace("\\", "")


def test_csv_keeps_its_columns():
    header = "part,what,region,product,quantity,unit,unit_usd,usd_per_month,price_note"
    assert run("report", PLAN, "--format", "csv").stdout.startswith(header)


@pytest.mark.parametrize(
    ("target", "text"),
    [("terraform", "aws_instance"), ("kubernetes", "StatefulSet"), ("lifecycle", "Expiration")],
)
def test_the_plan_exports(target, text):
    assert text in run("export", target, PLAN).stdout


def test_no_command_or_flag_has_gone():
    for command, flags in read_json(SAVED / "commands.json").items():
        assert command in commands()
        assert set(flags.split()) - set(flags_of(command)) == set(), command
