"""The frozen problems, judged by the reference checker and against the best known plans."""

import subprocess
import sys

import pytest
from support.program import SHARED, answer, needs_shared, read_json, run, write_json

PROBLEMS = SHARED / "problems"
ROWS = read_json(PROBLEMS / "best-known.json") if PROBLEMS.is_dir() else []
# The table's figures have six decimals.
ROUNDING = 1e-6


def as_case(row):
    marks = [] if row["exact"] else [pytest.mark.slow]
    return pytest.param(row, id=f"{row['spec']}-{row['catalog']}", marks=marks)


@needs_shared
@pytest.mark.parametrize("row", [as_case(row) for row in ROWS])
def test_row(tmp_path, row):
    spec, catalog = PROBLEMS / row["spec"], PROBLEMS / row["catalog"]
    plan = answer("plan", spec, "--catalog", catalog)
    saved = write_json(tmp_path / "plan.json", plan)
    checker = SHARED / "tools" / "check_plan.py"
    subprocess.run([sys.executable, "-B", checker, spec, catalog, saved], check=True)
    run("verify", spec, saved, "--catalog", catalog)

    cluster = plan["cluster"]
    cost, bound = cluster["usd_per_hour"], cluster["lower_bound_usd_per_hour"]
    assert row["lower_bound"] - ROUNDING <= cost <= row["best_known"] * 1.005
    assert cost * 0.95 <= bound <= row["best_known"] + ROUNDING
    assert all(cost <= (baseline["usd_per_hour"] or cost) for baseline in cluster["baselines"])
    if row["exact"]:
        assert cost == pytest.approx(row["best_known"], abs=ROUNDING)
        assert cluster["status"] == "optimal"
