"""A few made-up requests in every trace format."""

import json
import struct

DAY = "2026-04-03"
METHODS = ["PUT", "GET", "GET", "DELETE"]


def lines(template, *columns, header=""):
    """Four lines. {n} counts them, {method} is one of METHODS, and {0}... come from `columns`."""
    rows = [
        template.format(*(column[n % len(column)] for column in columns), n=n, method=method)
        for n, method in enumerate(METHODS)
    ]
    return "".join(f"{row}\n" for row in [header, *rows] if row).encode()


def cloudtrail():
    records = [
        {
            "eventTime": f"{DAY}T10:00:0{n}Z",
            "eventName": f"{method.title()}Object",
            "sourceIPAddress": "192.0.2.1",
            "userIdentity": {"arn": "arn:aws:iam::1:user/a"},
            "requestParameters": {"bucketName": "b", "key": "k"},
            "additionalEventData": {"bytesTransferredOut": 9, "bytesTransferredIn": 9.0},
        }
        for n, method in enumerate(METHODS)
    ]
    return json.dumps({"Records": records}).encode()


def azure_resource():
    records = [
        {
            "time": f"{DAY}T10:00:0{n}.1234567Z",
            "operationName": f"{method.title()}Blob",
            "statusCode": 200,
            "callerIpAddress": "[2001:db8::1]:80",
            "properties": {"objectKey": "/a/c/k", "requestBodySize": 9, "responseBodySize": 9},
        }
        for n, method in enumerate(METHODS)
    ]
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def records(layout, fields):
    return b"".join(struct.pack(layout, *fields(n)) for n in range(40))


WEB = '192.0.2.1 - ann [03/Apr/2026:10:00:0{n} +0200] "{method} /a%20b?x=1 HTTP/1.1" 200 90'
TRACES = {
    "native": lines(
        DAY + 'T10:00:0{n}Z,{0},"k,{n}",90,4096,aws:us-east-1',
        ["write", "read", "read", "delete"],
        header="time,op,key,size,offset,site",
    ),
    "azure-analytics": lines(
        "1.0;" + DAY + 'T10:00:0{n}.1Z;{0};Success;200;1;1;authenticated;a;a;blob;"https://a/c/k";'
        '"/a/c/k";id;0;192.0.2.1:80;2026-01-01;1;90;1;90;90;;;""0x1"";date;;"agent (a; b)";;"id"',
        ["PutBlob", "GetBlob", "GetBlob", "DeleteBlob"],
    ),
    "azure-resource": azure_resource(),
    "blkparse": lines("8,0 0 {n} 0.00{n} 77 {1} {0} 80{n} + 16 [db]", ["WS", "R", "RA"], "DDQD"),
    "clf": lines(WEB),
    "combined": lines(WEB + ' "-" "agent \\"1\\""'),
    "cloudfront": lines(
        DAY + "\t10:00:0{n}\tCDG1\t400\t192.0.2.1\t{method}\td.example\t/k\t206\t9\t90\t10\t99",
        header="#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) "
        "cs-uri-stem sc-status cs-bytes sc-content-len sc-range-start sc-range-end",
    ),
    "cloudphysics-csv": lines(
        "1,10{n},{0},512,7{n}", ["2a", "28"], header="version,time,op,size,lbn"
    ),
    "cloudtrail": cloudtrail(),
    "docker-csv": lines(
        "{n},h,{method},a1,v2/u/r/blobs/k,200,90.0," + DAY + " 10:00:0{n}.5",
        header=",host,http.request.method,http.request.remoteaddr,http.request.uri,"
        "http.response.status,http.response.written,timestamp",
    ),
    "fio-iolog": lines(
        "10{n} f {0} 8192 4096", ["write", "read"], header="fio version 3 iolog\n1 f add\n2 f open"
    ),
    "gcs-usage": lines(
        '"177521040{n}000000","192.0.2.1","","{method}","/b/k","200","90","90","{method}_Object",'
        '"b","k"',
        header="time_micros,c_ip,c_ip_region,cs_method,cs_uri,sc_status,cs_bytes,sc_bytes,"
        "cs_operation,cs_bucket,cs_object",
    ),
    "ibm-cos": lines("10{n} REST.{method}.OBJECT 00ab 90{0}", ["", " 0 89", " 10 19", ""]),
    "msr": lines("13400000000000000{n},db,1,{0},8192,4096,10", ["Write", "Read"]),
    "oracle-general": records("<IQIq", lambda n: (100 + n, n % 7, 90, n + 8 if n < 33 else -1)),
    "s3-access": lines(
        "owner b [03/Apr/2026:10:00:0{n} +0000] 192.0.2.1 - ID REST.{method}.OBJECT k%2520 "
        '"{method} /k HTTP/1.1" 200 - 90 90 5 4 "-" "agent" - host SigV4 cipher AuthHeader '
        "b.example TLSv1.2 - - us-west-2"
    ),
    "tencent-block": lines("177521040{n},80{n},16,{0},7", "10"),
    "tencent-photo": lines("2026040310000{n} " + "ab" * 20 + " 5 m 90 1 PHONE 1"),
    "u32-keys": records("<I", lambda n: (n % 7,)),
    "uber-presto": lines("log:" + DAY + "T10:00:0{n}.1Z\tINFO stdout\tPARQUETREAD:1,2,3,4,5,0,90"),
    "vscsi": records("<IIIHHQQ", lambda n: (n, 512, 1, 0x28, 0x100, 8 * n, 1000 * n)),
}
SPREADSHEET = "Log;;\r\nTime;Op;Key;Size\r\n13.04.2026 10:00;GET;é;1.024,0\r\n".encode("utf-16")
COLUMNS = lines("177521040{n}.5,{0},b,k{n},90", "10")
BLOCKS = b"time,op,key,size,offset,site\n" + b"".join(
    b"%d,read,disk,4096,%d,rack%d\n" % (n, n * n % 23 * 4096, n % 2) for n in range(60)
)
