"""A small file of every price feed."""

import json

from support import feeds

MACHINE = feeds.reserve(feeds.aws_machine("m5.large", 0.1), "1yr", "Partial Upfront", 400, 0.03)
USAGES = [
    feeds.aws_usage("TimedStorage-ByteHrs", "GB-Mo", {0: 0.024, 51200: 0.023}),
    feeds.aws_usage("EBS:VolumeP-Throughput.gp3", "GiBps-mo", 47.5),
    feeds.aws_usage("USE1-AWS-Out-Bytes", "GB", 0.02, toRegionCode="us-east-1"),
]
DESCRIBED = {
    "InstanceType": "m5.large",
    "VCpuInfo": {"DefaultVCpus": 2},
    "MemoryInfo": {"SizeInMiB": 8192},
    "ProcessorInfo": {"SupportedArchitectures": ["x86_64"]},
    "NetworkInfo": {
        "NetworkPerformance": "10 Gigabit",
        "NetworkCards": [{"BaselineBandwidthInGbps": 0.75}],
    },
    "EbsInfo": {"EbsOptimizedInfo": {"BaselineIops": 3600}, "MaximumEbsAttachments": 28},
    "InstanceStorageInfo": {"TotalSizeInGB": 75, "Disks": [{"Count": 1, "Type": "ssd"}]},
}
PAGE = {
    "a": {"price": "0.1", "Instance Type": "m5.large", "Operating System": "Linux"},
    "Standard Storage First 50 TB per GB Mo": {"price": "0.02"},
}
LINUX = {"ondemand": "0.1", "spot_avg": "0.04", "reserved": {"yrTerm1Standard.allUpfront": "0.07"}}
CAPABILITIES = [{"name": "vCPUs", "value": "2"}, {"name": "UncachedDiskIOPS", "value": "3750"}]
DOCUMENTS = [
    feeds.aws_offer(MACHINE, *USAGES),
    {"PriceList": [json.dumps(MACHINE)], "NextToken": "a"},
    MACHINE,
    {"InstanceTypes": [DESCRIBED]},
    {"manifest": {"hawkFilePublicationDate": "2026-09-01", "currencyCode": "USD"}}
    | {"regions": {"EU (Paris)": PAGE}},
    {"offers": {"AmazonEC2": {"currentVersionUrl": "/a", "currentRegionIndexUrl": "/b"}}},
    [{"instance_type": "m5.large", "vCPU": 2, "pricing": {"eu-west-3": {"linux": LINUX}}}],
    feeds.azure_page(
        feeds.azure_machine("Standard_D2s_v5", 0.1),
        feeds.azure_machine("Standard_D2s_v5", 500, type="Reservation", reservationTerm="1 Year"),
        feeds.azure_item("Premium SSD Managed Disks", "P10 LRS", "P10 LRS Disk", 20, "1/Month"),
        feeds.azure_item(
            "General Block Blob v2", "Cold LRS", "Cold LRS Data Stored", 1, "1 GB/Month"
        ),
    ),
    [
        {"resourceType": "virtualMachines", "name": "Standard_D2s_v5", "locations": ["eastus"]}
        | {"capabilities": CAPABILITIES, "restrictions": [{"type": "Location"}]}
    ],
    {
        "skus": feeds.gcp_series("C2D AMD Instance {} running in Paris", 0.03, 0.004)
        + [feeds.gcp_sku("Storage PD Capacity in Paris", "GiBy.mo", {0: 0, 30: 0.05})]
    },
    [{"name": "n2-standard-8", "guestCpus": 8, "memoryMb": 32768, "zone": "us-central1-a"}],
]
FEEDS = [json.dumps(document).encode() for document in DOCUMENTS] + [
    b"InstanceType,vCPUs,Region,Price,SpotPrice\nm5.large,2,eu-west-3,0.1,0.04\n",
    b'"Publication Date","2026-09-01T00:00:00Z"\n'
    b"SKU,TermType,Unit,PricePerUnit,Currency,Product Family,Region Code,Instance Type,"
    b"Operating System,Storage\n"
    b'A,OnDemand,Hrs,0.1,USD,Compute Instance,eu-west-3,m5.large,Linux,"2 x 1,900 NVMe SSD"\n',
]
