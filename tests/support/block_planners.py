"""What the tests of `racks` and `prefetch` share."""

import pytest

from support.program import run

MIB = 2**20


def write_rows(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]))
    return path


def policies(document):
    return {policy["name"]: policy for policy in document["policies"]}


def latencies(document):
    return {name: policy["mean_latency_ms"] for name, policy in policies(document).items()}


def check_every_format(saved, *arguments):
    """The command and `report` on its saved answer agree, and name every policy."""
    for form in ("table", "csv", "markdown", "html", "json"):
        text = run(*arguments, "--format", form).stdout
        assert text == run("report", saved, "--format", form).stdout
        assert ("<svg" in text) == (form == "html")
        yield text


def near(value):
    return pytest.approx(value, rel=1e-9)
