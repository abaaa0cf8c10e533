"""Small price feeds in the providers' forms, with made-up prices, and ways to import them."""

import itertools
import json

from support.program import SHARED, run, write_json

FEEDS = SHARED / "data" / "prices" / "feeds"
FACTS = SHARED / "data" / "prices" / "facts"
serials = itertools.count()


def named(catalog, section="instances"):
    return {entry["name"]: entry for entry in catalog[section]}


def save_all(folder, feeds):
    """A feed is a path, the text of a file, or a JSON document."""
    paths = []
    for number, feed in enumerate(feeds):
        path = folder / f"feed{number}"
        if isinstance(feed, str):
            path.write_text(feed, encoding="utf-8")
        elif isinstance(feed, dict | list):
            write_json(path, feed)
        else:
            path = feed
        paths.append(path)
    return paths


def imported(folder, *feeds, flags=()):
    """The catalog, and the summary on standard error."""
    result = run("catalog", "import", *save_all(folder, feeds), *flags, "--format", "json")
    return json.loads(result.stdout), result.stderr


def import_refusal(folder, *feeds, flags=()):
    result = run("catalog", "import", *save_all(folder, feeds), *flags, status=2)
    assert not result.stdout
    return result.stderr


def aws_rate(price, unit="Hrs", begin=None, currency="USD"):
    rate = {"unit": unit, "pricePerUnit": {currency: str(price)}}
    return rate | ({} if begin is None else {"beginRange": str(begin)})


def aws_term(sku, rates, **attributes):
    dimensions = {f"{sku}.{next(serials)}": rate for rate in rates}
    term = {"sku": sku, "priceDimensions": dimensions, "termAttributes": attributes}
    return {f"{sku}.{next(serials)}": term}


def aws_item(family, attributes, *rates):
    """A product with its terms, as get-products lists it."""
    sku = f"SKU{next(serials)}"
    attributes = {key: value for key, value in attributes.items() if value is not None}
    product = {"sku": sku, "productFamily": family, "attributes": attributes}
    return {"product": product, "terms": {"OnDemand": aws_term(sku, rates)}}


PARIS = {"location": "EU (Paris)", "locationType": "AWS Region", "regionCode": "eu-west-3"}


def aws_machine(name, price, family="Compute Instance", currency="USD", **changes):
    attributes = PARIS | {
        "instanceType": name,
        "vcpu": "2",
        "memory": "8 GiB",
        "storage": "EBS only",
        "operatingSystem": "Linux",
        "tenancy": "Shared",
        "capacitystatus": "Used",
        "preInstalledSw": "NA",
        "licenseModel": "No License required",
        "marketoption": "OnDemand",
        "operation": "RunInstances",
    }
    return aws_item(family, attributes | changes, aws_rate(price, currency=currency))


def reserve(item, lease, option, fee, hourly, offering="standard"):
    rates = [aws_rate(hourly)] + ([aws_rate(fee, "Quantity")] if fee else [])
    attributes = {"LeaseContractLength": lease, "PurchaseOption": option, "OfferingClass": offering}
    term = aws_term(item["product"]["sku"], rates, **attributes)
    item["terms"].setdefault("Reserved", {}).update(term)
    return item


def aws_usage(usage, unit, price, **changes):
    """`price` is one, or a mapping from the start of each tier."""
    tiers = price if isinstance(price, dict) else {0: price}
    rates = [aws_rate(usd, unit, begin) for begin, usd in tiers.items()]
    return aws_item("Storage", PARIS | {"usagetype": f"EUW3-{usage}"} | changes, *rates)


def aws_offer(*items, date="2026-09-01"):
    terms = {}
    for item in items:
        for kind, of_kind in item["terms"].items():
            terms.setdefault(kind, {})[item["product"]["sku"]] = of_kind
    return {
        "offerCode": "AmazonEC2",
        "publicationDate": f"{date}T00:00:00Z",
        "products": {item["product"]["sku"]: item["product"] for item in items},
        "terms": terms,
    }


def azure_item(product, sku, meter, price, unit, **changes):
    return {
        "currencyCode": "USD",
        "tierMinimumUnits": 0.0,
        "retailPrice": price,
        "armRegionName": "westeurope",
        "effectiveStartDate": "2026-09-01T00:00:00Z",
        "meterId": f"meter{next(serials)}",
        "meterName": meter,
        "productName": product,
        "skuName": sku,
        "serviceName": "Storage",
        "unitOfMeasure": unit,
        "type": "Consumption",
    } | changes


def azure_machine(name, price, product="Virtual Machines Dsv5 Series", suffix="", **changes):
    sku = name.removeprefix("Standard_") + suffix
    changes = {"serviceName": "Virtual Machines", "armSkuName": name} | changes
    return azure_item(product, sku, sku, price, "1 Hour", **changes)


def azure_page(*items, link=None):
    return {"BillingCurrency": "USD", "Items": list(items), "NextPageLink": link}


def gcp_sku(description, unit, price, usage="OnDemand", service="Compute Engine", region=None):
    tiers = price if isinstance(price, dict) else {0: price}
    rates = []
    for start, usd in tiers.items():
        units, nanos = divmod(round(usd * 1e9), 10**9)
        money = {"currencyCode": "USD", "units": str(units), "nanos": nanos}
        rates.append({"startUsageAmount": start, "unitPrice": money})
    expression = {"usageUnit": unit, "tieredRates": rates}
    return {
        "skuId": f"SKU{next(serials)}",
        "description": description,
        "category": {"serviceDisplayName": service, "usageType": usage},
        "serviceRegions": [region or "europe-west9"],
        "pricingInfo": [{"effectiveTime": "2026-09-01T00:00:00Z", "pricingExpression": expression}],
    }


def gcp_series(words, core, ram, **options):
    return [
        gcp_sku(words.format("Core"), "h", core, **options),
        gcp_sku(words.format("Ram"), "GiBy.h", ram, **options),
    ]
