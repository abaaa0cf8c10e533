"""The built-in catalogs against the fact tables, and `catalog list`, `show` and `diff`."""

import csv
import functools
import io
import subprocess
import sys

import pytest
from support.feeds import FACTS, named
from support.program import (
    ROOT,
    SHARED,
    answer,
    check_schema,
    needs_shared,
    read_json,
    refusal,
    run,
    write_json,
)

REGIONS = {"aws": "aws:us-east-1", "azure": "azure:eastus", "gcp": "gcp:us-central1"}


@functools.cache
def shown(region):
    return answer("catalog", "show", region)


def rows_of(table):
    with (FACTS / f"{table}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def figure(text):
    return float(text) if text else None


@needs_shared
@pytest.mark.parametrize("provider", REGIONS)
def test_every_machine_and_volume_of_the_facts_is_there(provider):
    catalog = shown(REGIONS[provider])
    machines = named(catalog)
    rows = rows_of(f"{provider}-instances")
    assert list(machines) == [row["name"] for row in rows]
    for row in rows:
        machine = machines[row["name"]]
        for key in row:
            if key.startswith(("usd_", "attached_", "vcpus", "memory", "network")):
                assert machine.get(key) == figure(row[key]), (row["name"], key)
        assert machine.get("local", {}).get("gib", 0) == float(row["local_gib"] or 0)
    volumes = named(catalog, "volumes")
    for row in (row for row in rows_of("volumes") if row["provider"] == provider):
        volume = volumes.pop(row["name"])
        for key in ("max_gib", "usd_per_gib_month", "usd_per_disk_month", "usd_per_million_ops"):
            assert volume.get(key) == figure(row[key]), (row["name"], key)
        assert ("price_note" in volume) == (provider == "azure")
    assert not volumes


def price_above(entry, key, start_gib):
    tiers = entry.get("tiers", [entry])
    return next(tier[key] for tier in tiers if tier.get("up_to_gib", 1e99) > float(start_gib))


def region_of(row, column):
    return f"{row['provider'].replace('cloudflare', 'r2')}:{row[column]}"


@pytest.mark.slow
@needs_shared
def test_every_storage_and_transfer_price_of_the_facts_is_there():
    for row in rows_of("object-storage"):
        entry = named(shown(region_of(row, "region")), "object_storage")[row["class"]]
        rent = price_above(entry, "usd_per_gib_month", row["tier_from_gb"])
        assert rent == float(row["usd_per_gb_month"])
        for key in ("usd_per_1000_put", "usd_per_1000_get", "min_days", "min_billable_kib"):
            assert entry.get(key) == figure(row[key])
    for row in rows_of("transfer"):
        names = {"inter-region": region_of(row, "to"), "nat-gateway": "nat"}
        name = "cross-zone" if "zone" in row["kind"] else names.get(row["kind"], row["to"])
        route = named(shown(region_of(row, "from_region")), "transfer")[name]
        assert price_above(route, "usd_per_gib", row["tier_from_gb"]) == float(row["usd_per_gb"])
        assert "price_note" not in route


@needs_shared
def test_the_script_writes_the_files_as_they_are(tmp_path):
    subprocess.run(
        [sys.executable, "-B", ROOT / "scripts/build_catalogs.py", FACTS, tmp_path], check=True
    )
    kept = {path.name: path.read_bytes() for path in (ROOT / "catalogs/builtin").iterdir()}
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == kept


@needs_shared
def test_the_schema_takes_the_frozen_catalogs():
    check_schema(read_json(SHARED / "problems/catalog-classic.json"), "catalog")


@pytest.mark.parametrize("region", [*REGIONS.values(), "r2:auto"])
def test_show_gives_a_catalog_that_reads_back(tmp_path, region):
    catalog = shown(region)
    check_schema(catalog | {"instances": catalog["instances"][::25]}, "catalog")
    path = write_json(tmp_path / "saved.json", catalog)
    assert answer("catalog", "show", region, "--catalog", path) == catalog


def test_a_route_that_the_facts_lack_is_marked():
    routes = named(shown("gcp:asia-east1"), "transfer")
    assert routes["internet"]["price_note"] == "price from gcp:us-central1"
    assert (
        "cross-zone, internet: price from gcp:us-central1."
        in run("catalog", "show", "gcp:asia-east1").stdout
    )


def test_list():
    listing = answer("catalog", "list")
    check_schema(listing, "catalog-list")
    assert [entry["region"] for entry in listing["catalogs"]] == list(REGIONS.values())
    assert {"aws:eu-west-3", "r2:auto"} < set(listing["storage_regions"])


def test_show_filters_and_writes_csv():
    flags = ["--family", "i3*", "--min-vcpus", 64, "--max-usd-per-hour", 5, "--local-disks"]
    text = run("catalog", "show", "AWS:us-east-1", *flags, "--format", "csv").stdout
    prices = {row["name"]: row["usd_per_hour"] for row in csv.DictReader(io.StringIO(text))}
    assert prices["i3.16xlarge"] == "4.992"
    assert set(prices) <= {"i3.16xlarge", "i3.metal"}


@pytest.mark.parametrize(("typed", "name"), [("amd64", "m6i.large"), ("aarch64", "m6g.large")])
def test_an_architecture_may_have_its_other_name(typed, name):
    flags = ["--family", "m6i.large,m6g.large", "--architecture", typed]
    assert list(named(answer("catalog", "show", "aws:us-east-1", *flags))) == [name]


def test_slips_get_the_nearest_name():
    assert 'did you mean "aws:us-east-1"' in refusal("catalog", "show", "aws:us-esat-1")
    assert "matches nothing" in refusal("catalog", "show", "aws:us-east-1", "--family", "zz")


SMALL = {
    "stowage_catalog": 1,
    "region": "aws:us-east-1",
    "volumes": [],
    "instances": [{"name": "a", "usd_per_hour": 2}, {"name": "b", "usd_per_hour": 1}],
}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"instances": [{"name": "a", "usd_per_hour": 0}]}, "instances[0].usd_per_hour is 0"),
        ({"instances": SMALL["instances"] * 2}, "a name that no earlier entry has"),
        ({"transfer": [{"name": "internet", "tiers": []}]}, "transfer[0].tiers has 0 entries"),
        ({"transfer": [{"name": "nat", "tiers": [{"up_to_gib": 1, "usd_per_gib": 1}]}]}, "no end"),
        (
            {"object_storage": [{"name": "s", "usd_per_gib_month": 1}]},
            "usd_per_1000_put is missing",
        ),
    ],
)
def test_a_faulty_catalog_is_refused(tmp_path, change, cause):
    path = write_json(tmp_path / "mine.json", SMALL | change)
    assert cause in refusal("catalog", "show", "aws:us-east-1", "--catalog", path)


def test_diff(tmp_path):
    def tiers(edge):
        bands = [{"up_to_gib": edge, "usd_per_gib": 1}, {"usd_per_gib": 0.5}]
        return {"transfer": [{"name": "internet", "tiers": bands}]}

    machines = [
        {"name": "a", "usd_per_hour": 1.5, "usd_per_hour_spot": 1},
        {"name": "c", "usd_per_hour": 1},
    ]
    old = write_json(tmp_path / "old.json", SMALL | tiers(10))
    new = write_json(tmp_path / "new.json", SMALL | tiers(20) | {"instances": machines})
    changes = answer("catalog", "diff", old, new)
    check_schema(changes, "catalog-diff")
    assert changes["added"] == [{"section": "instances", "name": "c"}]
    assert changes["removed"] == [{"section": "instances", "name": "b"}]
    assert [tuple(change.values())[1:] for change in changes["repriced"]] == [
        ("a", "usd_per_hour", 2, 1.5, -25),
        ("a", "usd_per_hour_spot", None, 1, None),
        ("internet", "tiers[0].up_to_gib", 10, 20, 100),
    ]
    assert "1 added, 1 removed, 3 prices changed" in run("catalog", "diff", old, new).stdout
    assert "none" in run("catalog", "diff", "built-in", "aws:us-east-1").stdout
    assert answer("catalog", "diff", old, "built-in")["removed"][0]["name"] == "a"
