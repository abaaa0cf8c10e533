"""Specs, catalogs, overlays, profiles and plans give one result however they were saved."""

import gzip
import json

import pytest
import yaml
from support.program import answer, refusal, run, write_json

FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "two marks": lambda text: ("\ufeff" + text).encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
SYNTAXES = {
    "json": lambda document: json.dumps(document, indent=1, ensure_ascii=False),
    "yaml": lambda document: yaml.safe_dump(document, allow_unicode=True, sort_keys=False),
}
NEEDS = {"vcpus": 1, "memory_gib": 1, "network_mbps": 10}
NEEDS |= {"read_iops": 100, "write_iops": 50, "read_mibps": 1, "write_mibps": 1}
POINTS = [NEEDS | {"requests_per_s": 0}, NEEDS | {"requests_per_s": 1000}]


def documents(region):
    machine = {"name": "m5.large", "vcpus": 2, "memory_gib": 8, "network_mbps": 750}
    machine |= {"usd_per_hour": 0.096, "max_volumes": 0}
    machine["local"] = {"gib": 1000, "read_iops": 10000, "write_iops": 10000}
    workload = {"name": "café", "capacity_gib": 100, "requests_per_s": 500, "units": 1}
    return {
        "spec": {
            "stowage_spec": 1,
            "region": region,
            "workloads": [workload | {"profile": "./profile"}],
            "prices": {"overlays": ["overlay"]},
        },
        "profile": {
            "stowage_profile": 1,
            "space_amplification": 1,
            "variants": [{"name": "plain", "cache_ratio": 0, "points": POINTS}],
        },
        "overlay": {
            "stowage_overlay": 1,
            "region": region,
            "instances": [{"name": "M5.Large", "usd_per_hour": 0.05}],
        },
        "catalog": {"stowage_catalog": 1, "region": region, "volumes": [], "instances": [machine]},
    }


def plan_from(folder, region, save):
    for name, document in documents(region).items():
        (folder / name).write_bytes(save(document))
    return answer("plan", "spec", "--catalog", "catalog", cwd=folder)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("syntax", SYNTAXES)
def test_every_form_gives_the_same_plan(tmp_path, syntax, form):
    def save(document):
        return FORMS[form](SYNTAXES[syntax](document))

    clean = plan_from(tmp_path, "aws:us-east-1", lambda document: json.dumps(document).encode())
    assert clean["usd_per_month"] == pytest.approx(0.05 * 730)
    assert plan_from(tmp_path, "AWS:US-East-1", save) == clean


@pytest.mark.parametrize("form", ["mark", "utf-16", "cr", "gzip"])
def test_a_saved_plan_reads_back(tmp_path, form):
    plan = plan_from(tmp_path, "aws:us-east-1", lambda document: json.dumps(document).encode())
    (tmp_path / "plan.json").write_bytes(FORMS[form](SYNTAXES["json"](plan)))
    assert answer("report", tmp_path / "plan.json") == plan
    run("verify", "spec", "plan.json", "--catalog", "catalog", cwd=tmp_path)


def test_a_route_is_found_in_any_letter_case(tmp_path):
    route = {"name": "AWS:EU-West-1", "usd_per_gib": 0.5}
    overlay = {"stowage_overlay": 1, "region": "aws:us-east-1", "transfer": [route]}
    path = write_json(tmp_path / "deal.json", overlay)
    routes = answer("catalog", "show", "AWS:us-east-1", "--overlay", path)["transfer"]
    assert [r["usd_per_gib"] for r in routes if r["name"].lower() == "aws:eu-west-1"] == [0.5]


def test_yaml_on_standard_input_names_the_line():
    spec = "stowage_spec: 1\nworkloads:\n  - name: a\n    capacity_gib: -3\n"
    assert "standard input: line 4: workloads[0].capacity_gib is -3; expected" in refusal(
        "plan", "-", input=spec
    )


def test_a_workbook_is_named_as_one(tmp_path):
    (tmp_path / "needs.xlsx").write_bytes(b"PK\x03\x04" + bytes(40))
    assert "workbook" in refusal("plan", tmp_path / "needs.xlsx")
