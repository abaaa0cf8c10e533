"""The stored catalogs, under runs that overlap or fail. Downloads go to a server on loopback."""

import itertools
import json
import os
import resource
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.faults import left_beside, needs_saboteur, sweep
from support.feeds import azure_machine, azure_page, named
from support.mirror import Mirror, Reply
from support.program import answer, check_schema, read_json, refusal, run

REGION = "azure:westeurope"
UPDATE = ["catalog", "update", REGION, "--retries", "0"]
PAGE = "/api/retail/prices"
MACHINES = ["Standard_D2s_v5", "Standard_D4s_v5"]


def page_at(usd_per_hour):
    items = [azure_machine(name, usd_per_hour) for name in MACHINES]
    return Reply(json.dumps(azure_page(*items)).encode())


def prices_in(catalog):
    return {named(catalog)[name]["usd_per_hour"] for name in MACHINES}


@pytest.fixture
def server(monkeypatch):
    with Mirror() as mirror:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("STOWAGE_PRICES_URL", mirror.url)
        mirror.routes[PAGE] = page_at(1)
        yield mirror


def stored_path():
    return Path(os.environ["XDG_CACHE_HOME"]) / "stowage" / "catalogs" / "azure.westeurope.json"


def test_updates_at_once_leave_one_whole_catalog_and_readers_see_no_other_kind(server):
    writers, prices = 4, itertools.count(1)
    all_have_asked = threading.Barrier(writers, timeout=60)

    def reply_together(_request):
        all_have_asked.wait()
        return page_at(next(prices))

    server.routes[PAGE] = reply_together
    with ThreadPoolExecutor(writers) as pool:
        for round_number in range(3):
            updates = [pool.submit(run, *UPDATE) for _ in range(writers)]
            while round_number > 0 and not all(update.done() for update in updates):
                assert len(prices_in(answer("catalog", "show", REGION))) == 1
            for update in updates:
                update.result()
            catalog = read_json(stored_path())
            check_schema(catalog, "catalog")
            (price,) = prices_in(catalog)
            assert round_number * writers < price <= (round_number + 1) * writers
            assert os.listdir(stored_path().parent) == [stored_path().name]


@pytest.mark.parametrize("room_bytes", [10, 1500], ids=["for the download", "for the catalog"])
def test_a_full_disk_leaves_the_stored_catalog(server, room_bytes):
    run(*UPDATE)
    earlier = stored_path().read_bytes()
    server.routes[PAGE] = page_at(2)

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    assert "File too large" in refusal(*UPDATE, status=1, preexec_fn=limit)
    assert left_beside(stored_path()) == [earlier]


@needs_saboteur
@pytest.mark.slow
def test_any_one_allocation_of_an_update_may_fail(server, tmp_path):
    run(*UPDATE)
    server.routes[PAGE] = page_at(2)
    faults = sweep(UPDATE, stored_path(), tmp_path / "log", tmp_path)
    assert not faults, "\n".join(faults)
