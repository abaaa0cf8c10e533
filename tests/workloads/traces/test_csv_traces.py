"""CSV traces as people save them, and as other programs write them."""

import pytest
from support.program import answer, refusal, run
from support.traces import converted

# 2026-04-13 14:05:09.5 UTC, and a minute later.
CLEAN = "time,op,key,size,site\n1776089109.500,read,café,4096,eu\n1776089169,write,b,1500000,eu\n"


def save(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "trace.csv"
    path.write_bytes(text.encode(encoding))
    return path


def with_times(first, second):
    return CLEAN.replace("1776089109.500", f'"{first}"').replace("1776089169", f'"{second}"')


UNTIDY = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "capitals": CLEAN.upper().replace("CAFÉ", "café").replace(",B,", ",b,"),
    "title and empty rows": "April's log,,,,\n\n" + CLEAN.replace("\n", "\n,,,,\n"),
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "grouped digits": CLEAN.replace("4096", '"4,096"').replace("1500000", '"1,500,000"'),
    "sizes with units": CLEAN.replace("4096", "4 KiB").replace("1500000", "1.5MB"),
    "exponent": CLEAN.replace("1500000", "1.5E+06"),
    "HTTP methods": CLEAN.replace("read", "GET").replace("write", "PUT"),
    "milliseconds": with_times(1776089109500, 1776089169000),
    "ISO with zones": with_times("2026-04-13T16:05:09.5+02:00", "2026-04-13T14:06:09Z"),
    "American": with_times("4/13/2026 2:05:09.5 PM", "4/13/2026 2:06:09 PM"),
    "German": with_times("13.04.2026 14:05:09,5", "13.04.2026 14:06:09"),
    "month names": with_times("13-Apr-26 14:05:09.5", "Mon, 13 Apr 2026 14:06:09 GMT"),
    "another order": "Site,Size,note,Key,Op,Time\neu,4096,x,café,r,1776089109.5\n"
    "eu,1500000,y,b,w,1776089169\n",
}


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_file_is_the_clean_one(tmp_path, name):
    assert run("trace", "convert", save(tmp_path, UNTIDY[name])).stdout == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_gives_the_same_keys(tmp_path, encoding):
    assert run("trace", "convert", save(tmp_path, CLEAN, encoding)).stdout == CLEAN


def test_an_ambiguous_date_names_the_flag_that_settles_it(tmp_path):
    path = save(tmp_path, with_times("03/04/2026", "03/04/2026 00:01"))
    assert "--date-order day-first" in refusal("trace", "stats", path)
    for order, time in [("day-first", 1775174400), ("month-first", 1772582400)]:
        assert answer("trace", "stats", path, "--date-order", order)["first_time"] == time


def test_a_later_date_settles_the_order(tmp_path):
    path = save(tmp_path, with_times("03/04/2026", "13/04/2026"))
    assert answer("trace", "stats", path)["first_time"] == 1775174400


def test_a_spreadsheets_day_numbers(tmp_path):
    path = save(tmp_path, with_times(46125.5, 46126))
    stats = answer("trace", "stats", path, "--time-unit", "spreadsheet")
    assert (stats["first_time"], stats["duration_s"]) == (1776081600, 43200)
    assert stats["warnings"] == []
    assert "--time-unit spreadsheet" in answer("trace", "stats", path)["warnings"][0]


def test_columns_by_name_and_number(tmp_path):
    path = save(tmp_path, "day;at;kind;bucket;path;sectors\n2026-01-01;00:00:07;0;shop;a;3\n")
    mapping = ["--columns", "time=day+at,op=kind,key=bucket+path,size=6", "--size-unit", 512]
    assert converted(path, *mapping, "--ops", "write=0") == [
        {"time": "1767225607", "op": "write", "key": "shop/a", "size": "1536"}
    ]
    assert "--ops adds other words" in refusal("trace", "stats", path, *mapping)


def test_a_file_with_no_header(tmp_path):
    path = save(tmp_path, "a,10,5\nb,20,6\n")
    rows = converted(path, "--columns", "key=1,size=2,time=3,op=none")
    assert [list(row.values()) for row in rows] == [
        ["5", "read", "a", "10"],
        ["6", "read", "b", "20"],
    ]


def test_a_missing_column_gets_the_nearest_name(tmp_path):
    message = refusal("trace", "stats", save(tmp_path, "time,op,key,sise\n1,read,a,1\n"))
    assert "--columns size=NAME" in message
    assert 'did you mean "sise"' in message


@pytest.mark.parametrize("key", ['"a,b"', '"say ""hi"""', '"two\nlines"', "'=1+1", "007"])
def test_odd_keys_are_written_as_they_were_read(tmp_path, key):
    text = f"time,op,key,size\n1,read,{key},1\n2,read,7,1\n"
    assert run("trace", "convert", save(tmp_path, text)).stdout == text
    assert answer("trace", "stats", tmp_path / "trace.csv")["distinct_objects"] == 2


def test_a_formula_is_written_as_text(tmp_path):
    assert converted(save(tmp_path, "time,op,key,size\n1,read,=1+1,1\n"))[0]["key"] == "'=1+1"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("soon,read,a,1", "its time"),
        ("1.2.3,read,a,1", "its time"),
        ("1,reed,a,1", "its op"),
        ("1,read,,1", "its key is empty"),
        ("1,read,a,-1", "its size"),
        ("1,read,a,1.5", "its size"),
        ("1,read,a,1x", "its size"),
        ("1,read,a,", "its size is empty"),
        ("1,read,a,99999999999999999999999", "past the limit"),
        ("1,read,a", "too few fields"),
        ("1,read,a,b,1", "more fields"),
        ('1,read,"a,1', "a quote never closes"),
    ],
)
def test_a_bad_row_is_counted_and_shown(tmp_path, row, reason):
    good = "1,read,a,1\n" * 2
    stats = answer("trace", "stats", save(tmp_path, f"time,op,key,size\n{good}{row}\n{good}"))
    assert (stats["reads"], stats["malformed"]) == (4, 1)
    (line,) = stats["malformed_lines"]
    assert (line["line"], line["text"]) == (4, row)
    assert reason in line["reason"]


@pytest.mark.parametrize("cell", ["#N/A", "#VALUE!", "########"])
def test_a_spreadsheets_error_is_no_comment(tmp_path, cell):
    path = save(tmp_path, f"{CLEAN}# a comment, with a comma\n#####\n{cell},read,c,1,eu\n")
    stats = answer("trace", "stats", path)
    assert (stats["malformed"], stats["malformed_lines"][0]["line"]) == (1, 6)


@pytest.mark.parametrize("command", ["stats", "curve"])
def test_an_answer_in_csv_warns_on_standard_error(tmp_path, command):
    words = ["trace", command, save(tmp_path, CLEAN + "soon,read,c,1,eu\n"), "--format"]
    assert "warning: Left out 1 malformed record" in run(*words, "csv").stderr
    assert not run(*words, "csv", "--quiet").stderr
    assert not run(*words, "json").stderr
