"""Costs worked out by hand. Unless a test says otherwise, a GiB costs $3 to send and $1 a month to
keep, so break-even is three months, and requests are free."""

import pytest
from pytest import approx
from support.placing import (
    GIB,
    MONTH_S,
    A,
    B,
    C,
    costs,
    even_prices,
    placed,
    policies,
    price_flags,
    write_trace,
)
from support.program import answer

FREE = ("--placement", "free")


def ends_at(month):
    return (month, "delete", "another", 0, A)


def ttls_in_months(document, name):
    ttls = policies(document)[name]["ttls"]
    return {(ttl["from"], ttl["to"]): ttl["ttl_s"] / MONTH_S for ttl in ttls}


STORY = [
    (0, "write", "x", 1, A),
    (1, "read", "x", 1, B),
    (2, "read", "x", 1, B),
    (4, "read", "x", 1, B),
    (8, "read", "x", 1, C),
    (9, "read", "x", 1, B),
    ends_at(10),
]


def test_a_fixed_base(tmp_path):
    document = placed(tmp_path, STORY, even_prices())
    expected = {
        "remote": 5 * 3,
        "keep-all": 2 * 3 + 9 + 2,
        "replicate-on-write": 2 * 3 + 2 * 10,
        "break-even": 3 * 3 + (7 - 1) + 2 + 1,  # B's copy expires at 7, and is fetched again.
        "ewma": 4 * 3 + (7 - 2),  # Kept from B's second read. At 9 its mean gap is 3.25.
        "spanstore": 2 * 3 + 9 + 2,  # With too few reads for an epoch, as keep-all.
        "oracle": 3 * 3 + (4 - 1),
    }
    assert {name: costs(document)[name] for name in expected} == approx(expected)
    assert document["first_copies"]["usd"] == approx(10)


def test_free_placement_never_drops_the_last_copy(tmp_path):
    document = placed(tmp_path, STORY, even_prices(), *FREE)
    expected = {
        "remote": 5 * 3 + 10,
        "keep-all": 2 * 3 + 10 + 9 + 2,
        # A's copy expires at 3. B's would at 7, but is the last until C fetches it at 8.
        "break-even": 3 * 3 + 3 + (8 - 1) + 2 + 1,
        "oracle": 2 * 3 + 10,  # It moves to B at 1, and C reads it from there.
    }
    assert {name: costs(document)[name] for name in expected} == approx(expected)
    assert "first_copies" not in document


def test_a_miss_reads_from_the_cheapest_copy_and_takes_its_ttl(tmp_path):
    requests = [(0, "write", "x", 1, A), (0, "read", "x", 1, B), (1, "read", "x", 1, C), ends_at(9)]
    document = placed(tmp_path, requests, even_prices(links={(B, C): 1}))
    assert costs(document)["remote"] == approx(3 + 3)
    assert costs(document)["break-even"] == approx(3 + 3 + 1 + 1)
    assert ttls_in_months(document, "break-even") == approx({(A, B): 3, (A, C): 3, (B, C): 1})


def test_no_ttl_relies_on_a_copy_that_will_have_expired(tmp_path):
    requests = [(0, "write", "x", 1, A), (0, "read", "x", 1, B), (2.5, "read", "x", 1, C)]
    document = placed(tmp_path, [*requests, ends_at(9)], even_prices(links={(B, C): 1}))
    assert costs(document)["break-even"] == approx(3 + 3 + 1 + 3)


def test_a_write_lands_locally_and_ends_the_other_copies(tmp_path):
    requests = [(0, "write", "x", 1, A), (1, "read", "x", 1, B), (2, "write", "x", 2, C)]
    requests += [(3, "read", "x", 2, C), (4, "read", "x", 2, A), (5, "delete", "x", 0, B)]
    document = placed(tmp_path, [*requests, ends_at(9)], even_prices(links={(C, A): 5}))
    assert costs(document)["keep-all"] == approx(3 + 1 + 2 * 5 + 2 * 1)
    assert costs(document)["replicate-on-write"] == approx(2 * (3 + 2) + 2 * (5 + 3 + 3 + 3))
    assert document["first_copies"]["usd"] == approx(1 * 2 + 2 * 3)


@pytest.mark.parametrize(("flags", "usd"), [((), 1), (("--origin", A), 6), (("--origin", C), 3)])
def test_unwritten_data_lives_at_the_origin_or_where_it_is_first_read(tmp_path, flags, usd):
    requests = [(0, "read", "x", 1, B), (1, "read", "x", 1, C)]
    document = placed(tmp_path, requests, even_prices(links={(B, C): 1}), *flags)
    assert costs(document)["remote"] == approx(usd)


def test_a_copy_of_part_of_an_object_serves_only_that_part(tmp_path):
    requests = [(0, "read", "x", 1, B), (0, "read", "x", 4, C), (0, "read", "x", 4, B)]
    document = placed(tmp_path, requests, even_prices(links={(B, C): 1, (C, B): 2}), "--origin", A)
    assert costs(document)["keep-all"] == approx(1 * 3 + 4 * 3 + 3 * 2)


def test_an_object_that_moved_and_proves_larger_brings_the_rest_from_home(tmp_path):
    requests = [(0, "read", "x", 1, B), (1, "read", "x", 4, B), ends_at(2)]
    document = placed(tmp_path, requests, even_prices(), "--origin", A, *FREE)
    assert costs(document)["break-even"] == approx(4 * 3 + 4 * 2)


def test_an_upload_in_parts_lands_locally_too(tmp_path):
    lines = [(0, "delete", 0, A, 0), (1, "write", 1, B, 1), (1, "write", 1, B, 1)]
    lines += [(3, "read", 2, B, 0), (4, "read", 2, C, 0)]
    rows = [f"{m * MONTH_S},{op},x,{n * GIB},{site},{part}" for m, op, n, site, part in lines]
    path = tmp_path / "parts.csv"
    path.write_text("\n".join(["time,op,key,size,site,partial", *rows]))
    prices = price_flags(tmp_path, even_prices(links={(B, C): 1}))
    document = answer("place", path, *prices, "--origin", A)
    assert costs(document)["remote"] == approx(2 * 1)  # Only C's read crosses, and from B.
    assert document["first_copies"]["usd"] == approx(2 * (4 - 1))
    assert any("2 uploaded parts" in warning for warning in document["warnings"])


def ranged(tmp_path, lines, *flags):
    path = tmp_path / "ranges.csv"
    rows = [f"{m * MONTH_S},{op},x,{n * GIB},{at * GIB},{site}" for m, op, at, n, site in lines]
    path.write_text("\n".join(["time,op,key,size,offset,site", *rows]))
    prices = price_flags(tmp_path, even_prices())
    return answer("place", path, *prices, "--block-size", "2GiB", *flags)


def test_the_blocks_of_an_object_share_a_home(tmp_path):
    document = ranged(tmp_path, [(0, "read", 0, 2, A), (1, "read", 2, 1, B), (2, "read", 3, 1, B)])
    assert costs(document)["remote"] == approx(2 * 3)
    assert costs(document)["keep-all"] == approx(2 * 3 + 2 * 1)


def test_a_write_to_part_of_a_block_goes_home(tmp_path):
    lines = [(0, "write", 0, 2, A), (1, "read", 0, 2, B), (5, "write", 0, 1, C)]
    fixed = ranged(tmp_path, lines)
    assert fixed["first_copies"]["egress_usd"] == approx(1 * 3)
    assert costs(fixed)["keep-all"] == approx(2 * 3 + 2 * 4)
    # A's copy expired at 3, so the block must first come back from B.
    free = ranged(tmp_path, lines, *FREE)
    assert costs(free)["break-even"] == approx(2 * 3 + 2 * 3 + 2 * 4 + 2 * 3 + 1 * 3)
    assert costs(free)["oracle"] == approx(2 * 3 + 2 * 5 + 1 * 3)


def test_the_cost_by_region_and_by_link(tmp_path):
    requests = [(0, "write", "x", 1, A)]
    requests += [(month / 4, "read", "x", 1, site) for month in range(5) for site in (B, C)]
    prices = even_prices(links={(B, C): 2})._replace(get=0.01, put=0.1)
    document = placed(tmp_path, requests, prices)
    assert document["recommended"] == "keep-all"
    regions = {region["name"]: region["usd"] for region in document["regions"]}
    each_reader = 1 + 0.1 + 4 * 0.01
    assert regions == approx({A: 3.01, B: 2.01 + each_reader, C: each_reader})
    links = {(link["from"], link["to"]): link["usd"] for link in document["links"] if link["bytes"]}
    assert links == approx({(A, B): 3.01, (B, C): 2.01})
    # The second half has three reads in each region, and is half a month long.
    assert document["usd_per_month"] == approx(2 * (1 + 2 * 3 * 0.01))


def test_links_at_the_internets_price_climb_its_tiers_together(tmp_path):
    requests = [
        (0, "read", "x", 10240, "gcp:us-central1"),
        (0.5, "read", "y", 10240, "azure:eastus"),
    ]
    document = answer("place", write_trace(tmp_path, requests), "--origin", B)
    assert policies(document)["remote"]["egress_usd"] == approx(10240 * 0.09 + 10240 * 0.085)


def test_a_price_for_local_reads_lengthens_ttls_and_changes_the_choice(tmp_path):
    requests = [(month, "read", key, 1, B) for month in range(0, 41, 4) for key in "xyz"]
    plain = placed(tmp_path, requests, even_prices(), "--origin", A)
    assert plain["recommended"] == "remote"
    assert ttls_in_months(plain, "histogram") == {(A, B): 0}

    # A hit after four months costs $1 more than a miss.
    too_low = placed(
        tmp_path, requests, even_prices(), "--origin", A, "--local-read-usd-per-gib=.5"
    )
    assert ttls_in_months(too_low, "break-even") == approx({(A, B): 3.5})
    assert ttls_in_months(too_low, "histogram") == {(A, B): 0}

    valued = placed(tmp_path, requests, even_prices(), "--origin", A, "--local-read-usd-per-gib=3")
    assert 4 <= ttls_in_months(valued, "histogram")[A, B] < 4.3
    assert valued["recommended"] == "keep-all"
    assert policies(valued)["keep-all"]["weighed_usd"] == approx(3 * (3 + 40 + 3))
    assert policies(valued)["remote"]["weighed_usd"] == approx(33 * (3 + 3))


def test_ttl_cc_moves_by_the_hits_that_follow_each_miss(tmp_path):
    once = [(0, "read", f"k{number}", 1, B) for number in range(256)]
    document = placed(tmp_path, [*once, ends_at(4)], even_prices(), "--origin", A)
    assert ttls_in_months(document, "ttl-cc")[A, B] == approx(3 * (1 - 256 / 1024))

    again = [(month, *request[1:]) for month in (1, 1.5, 2) for request in once]
    document = placed(tmp_path, [*once, *again, ends_at(4)], even_prices(), "--origin", A)
    assert ttls_in_months(document, "ttl-cc")[A, B] == approx(3 * (1 + 256 * (3 - 1) / 1024))


def test_spanstore_moves_a_group_to_its_readers(tmp_path):
    """Each version is read twice in B. Sending it once, and keeping it only there, is cheapest."""
    cycle = [(0, "write", A), (0.25, "read", B), (0.5, "read", B)]
    requests = [(month + at, op, "x", 1, site) for month in range(20) for at, op, site in cycle]
    document = placed(tmp_path, requests, even_prices(), *FREE)
    spanstore = policies(document)["spanstore"]
    assert spanstore["groups"] == [{"home": A, "used_in": [A, B], "held_in": [B], "bytes": GIB}]
    assert spanstore["egress_usd"] == approx(20 * 3)
    # The first epoch ends with its 17th step, at 5.5. Until then both regions hold.
    assert spanstore["storage_usd"] == approx(19.5 + (5.5 - 0.25))
    assert policies(placed(tmp_path, requests, even_prices()))["spanstore"]["groups"] == []


def test_a_copy_sent_ahead_would_beat_the_oracle_and_the_answer_says_so(tmp_path):
    requests = [(0, "write", "x", 1, A), (0, "read", "x", 1, C), (0, "read", "x", 1, B)]
    prices = even_prices(links={(A, B): 1, (B, C): 1, (A, C): 9})
    oracle = policies(placed(tmp_path, requests, prices))["oracle"]
    assert oracle["usd"] == approx(9 + 1)  # By way of B it would be 2.
    assert not oracle["is_proven"] and "not a proven optimum" in oracle["caveat"]


def test_the_oracle_takes_the_figures_of_a_policy_that_beats_it(tmp_path):
    """Sent at once to B, which keeps it for nothing, the object need not pay rent in A."""
    cycle = [(0, "write", A), (0.5, "read", B)]
    requests = [(month + at, op, "x", 1, site) for month in range(40) for at, op, site in cycle]
    prices = even_prices(regions=[A, B])._replace(rent={A: 1, B: 0})
    document = placed(tmp_path, requests, prices, *FREE)
    assert costs(document)["oracle"] == costs(document)["spanstore"] < 40 * (3 + 0.5)
    assert "spanstore beats it" in policies(document)["oracle"]["caveat"]
