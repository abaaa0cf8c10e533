"""Imports a generated EC2 offer file of the real size and shape, against yajl's json_verify.

usage: bench_import.py [MEGABYTES]

Fails if the import is less than half as fast as json_verify, or takes 100 MB of memory.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from timing import PROGRAM, ROOT

ROUNDS = 3
# A real file of 450 MB has about as many products and types. One product in 80 is of use.
TYPES_PER_MEGABYTE = 3.36
SYSTEMS = [
    *[("Linux", software) for software in ("NA", "SQL Std", "SQL Web")],
    *[("Windows", software) for software in ("NA", "SQL Std", "SQL Ent")],
    ("RHEL", "NA"),
    ("SUSE", "NA"),
    ("Ubuntu Pro", "NA"),
]
TENANCIES = ["Shared", "Dedicated", "Host"]
STATUSES = ["Used", "UnusedCapacityReservation", "AllocatedCapacityReservation"]
OPTIONS = ["All Upfront", "Partial Upfront", "No Upfront"]
Record = dict[str, Any]


def products(type_count: int) -> Iterator[Record]:
    kinds = itertools.product(range(type_count), SYSTEMS, TENANCIES, STATUSES)
    for serial, (number, (system, software), tenancy, status) in enumerate(kinds):
        name = f"m{number // 12}x.{number % 12 + 1}xlarge"
        flags = "enhancedNetworkingSupported intelAvxAvailable intelAvx2Available "
        flags += "intelTurboAvailable classicnetworkingsupport vpcnetworkingsupport"
        attributes = {
            "servicecode": "AmazonEC2",
            "location": "EU (Paris)",
            "locationType": "AWS Region",
            "instanceType": name,
            "currentGeneration": "Yes",
            "instanceFamily": "General purpose",
            "vcpu": "16",
            "physicalProcessor": "Intel Xeon Scalable",
            "clockSpeed": "3.2 GHz",
            "memory": "64 GiB",
            "storage": "1 x 950 NVMe SSD",
            "networkPerformance": "Up to 12500 Megabit",
            "processorArchitecture": "64-bit",
            "tenancy": tenancy,
            "operatingSystem": system,
            "licenseModel": "No License required",
            "usagetype": f"EUW3-BoxUsage:{name}",
            "operation": "RunInstances",
            "availabilityzone": "NA",
            "capacitystatus": status,
            "dedicatedEbsThroughput": "Up to 10000 Mbps",
            "ecu": "NA",
            "gpuMemory": "NA",
            "marketoption": "OnDemand",
            "normalizationSizeFactor": "32",
            "preInstalledSw": software,
            "regionCode": "eu-west-3",
            "servicename": "Amazon Elastic Compute Cloud",
        } | dict.fromkeys(flags.split(), "Yes")
        sku = f"{serial * 0x9E3779B97F4A7C15 % 2**64:016X}"
        yield {"sku": sku, "productFamily": "Compute Instance", "attributes": attributes}


def term(code: str, prices: dict[str, str], attributes: dict[str, str]) -> Record:
    """With "@" for the SKU."""
    dimensions = {}
    for unit, usd in prices.items():
        rate_code = f"@.{code}.{unit.upper():X<10}"
        dimensions[rate_code] = {
            "rateCode": rate_code,
            "description": "The price of one unit of this instance type",
            **({"beginRange": "0", "endRange": "Inf"} if unit == "Hrs" else {}),
            "unit": unit,
            "pricePerUnit": {"USD": usd},
            "appliesTo": [],
        }
    body = {"offerTermCode": code, "sku": "@", "effectiveDate": "2026-09-01T00:00:00Z"}
    return {f"@.{code}": body | {"priceDimensions": dimensions, "termAttributes": attributes}}


def reserved_terms() -> Record:
    terms: Record = {}
    for lease, kind, option in itertools.product(
        ("1yr", "3yr"), ("standard", "convertible"), OPTIONS
    ):
        prices = {"Hrs": "0.0000000000" if option == "All Upfront" else "0.2500000000"}
        prices |= {} if option == "No Upfront" else {"Quantity": "4380"}
        attributes = {"LeaseContractLength": lease, "OfferingClass": kind, "PurchaseOption": option}
        terms |= term(f"TERM{len(terms):06}", prices, attributes)
    return terms


def indented(value: Record, depth: int) -> str:
    return json.dumps(value, indent=2, separators=(",", " : ")).replace("\n", "\n" + "  " * depth)


def write_members(file: TextIO, members: Iterator[tuple[str, str]]) -> None:
    for number, (key, text) in enumerate(members):
        file.write(f'{"," if number else ""}\n      "{key}" : {text}')


def write_offer(path: Path, type_count: int) -> None:
    on_demand = indented(term("ONDEMAND00", {"Hrs": "0.9000000000"}, {}), 3)
    reserved = indented(reserved_terms(), 3)
    # One product in nine has reserved terms, the one that is of use among them.
    skus = [product["sku"] for product in products(type_count)]
    per_type = len(skus) // type_count
    reservable = [sku for at, sku in enumerate(skus) if at % per_type % 9 == 0]
    with path.open("w", encoding="utf-8") as file:
        file.write('{"offerCode" : "AmazonEC2", "publicationDate" : "2026-09-01T00:00:00Z",\n')
        file.write('"products" : {')
        write_members(file, ((p["sku"], indented(p, 2)) for p in products(type_count)))
        file.write('},\n"terms" : {"OnDemand" : {')
        write_members(file, ((sku, on_demand.replace("@", sku)) for sku in skus))
        file.write('},\n"Reserved" : {')
        write_members(file, ((sku, reserved.replace("@", sku)) for sku in reservable))
        file.write("}}}\n")


def measure(command: list[str], path: Path) -> tuple[float, float]:
    """Seconds, and peak memory in MB, with the file as standard input."""
    with path.open("rb") as file:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=file)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def main(megabytes: int) -> None:
    type_count = round(megabytes * TYPES_PER_MEGABYTE)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        offer, out = Path(folder) / "offer.json", Path(folder) / "catalog.json"
        write_offer(offer, type_count)
        importer = [str(PROGRAM), "catalog", "import", "-", "--quiet", "--out-file", str(out)]
        runs = [
            (measure(["json_verify", "-q"], offer), measure(importer, offer)) for _ in range(ROUNDS)
        ]
        size_mb = offer.stat().st_size / 1e6
        machines = json.loads(out.read_text(encoding="utf-8"))["instances"]
    if [(m["usd_per_hour"], m["usd_per_hour_1y"]) for m in machines] != [(0.9, 0.5)] * type_count:
        sys.exit("the import gave wrong prices")
    peer_s = min(peer[0] for peer, _ in runs)
    import_s = min(ours[0] for _, ours in runs)
    memory_mb = max(ours[1] for _, ours in runs)
    print(f"catalog import: {size_mb:.0f} MB, {type_count} machine types")
    print(f"  json_verify {peer_s:.2f} s, stowage {import_s:.2f} s")
    print(f"  speed: {peer_s / import_s:.2f} x json_verify (target: at least 0.5)")
    print(f"  peak memory: at most {memory_mb:.0f} MB (target: under 100)")
    if peer_s / import_s < 0.5 or memory_mb >= 100:
        sys.exit("a target was missed")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 450)
