"""Pages in headless Chromium, with every request refused and recorded."""

import contextlib
import os
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
from support.plans import AWKWARD, bare_plan, cluster_plan, production_plan, shown
from support.program import EXAMPLES, PROGRAM, answer, write_json

pytestmark = pytest.mark.slow

FIND_FAULTS = Path(__file__).with_name("layout_faults.js").read_text()
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
# The width in pixels, the colour scheme and the medium. 688 is A4 within its margins, and at 964
# two charts share a row with the least room that the wide layout is given.
VIEWS = {
    "light": (1280, "light", "screen"),
    "dark": (964, "dark", "screen"),
    "tablet": (720, "light", "screen"),
    "phone": (320, "light", "screen"),
    "print": (688, "dark", "print"),
}
# The widest font that a reader is likely to get.
WIDE_FONT = "<style>body { font-family: 'DejaVu Sans' }</style></head>"


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "put chromium on the PATH, or name it in CHROMIUM"
    with import_module("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@contextlib.contextmanager
def opened(browser, text, view="light", **settings):
    """Fails if the page logs anything or asks for anything."""
    width, scheme, medium = VIEWS[view]
    page = browser.new_page(viewport={"width": width, "height": 800}, **settings)
    events = []
    for event in ["console", "pageerror", "request"]:
        page.on(event, lambda found: events.append(found))
    page.route("**", lambda route: route.abort())
    page.emulate_media(color_scheme=scheme, media=medium)
    page.set_content(text.replace("</head>", WIDE_FONT))
    yield page
    page.close()
    assert events == []


def odd_pages(_folder):
    program = PROGRAM.parent / "tests" / "report" / "odd_pages"
    return subprocess.run([program], capture_output=True, encoding="utf-8", check=True).stdout


def diff_page(folder):
    old = write_json(folder / "old.json", cluster_plan())
    new = write_json(folder / "new.json", cluster_plan("gcp:us-central1", AWKWARD))
    return shown(answer("diff", old, new), "html")


PAGES = {
    "awkward name": lambda _: shown(cluster_plan("azure:eastus", AWKWARD), "html"),
    "long name": lambda _: shown(cluster_plan("gcp:us-central1", "W" * 200), "html"),
    "production": lambda _: shown(production_plan(), "html"),
    "fixed keys only": lambda _: shown(bare_plan(), "html"),
    "diff": diff_page,
    "catalog": lambda _: shown(
        answer("catalog", "show", "aws:us-east-1", "--family", "i*"), "html"
    ),
    "odd charts": odd_pages,
}


def check_layout(browser, text):
    faults = []
    for view in VIEWS:
        with opened(browser, text, view) as page:
            faults += [f"{view}: {fault}" for fault in page.evaluate(FIND_FAULTS)[:5]]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", PAGES)
def test_nothing_is_clipped_overlapping_or_faint(browser, tmp_path, name):
    check_layout(browser, PAGES[name](tmp_path))


@pytest.mark.parametrize(
    ("style", "fault"),
    [
        ("text { font-size: 40px }", "overlaps"),
        (".chart { translate: 100px }", "is clipped"),
        ("dt { color: #eee !important }", "too faint"),
        ("main { width: 2000px; max-width: none }", "scrolls sideways"),
    ],
)
def test_the_inspection_sees_faults(browser, style, fault):
    text = shown(cluster_plan(), "html").replace("</style>", style + "</style>")
    with opened(browser, text) as page:
        assert any(fault in found for found in page.evaluate(FIND_FAULTS))


def dollars(text):
    return float(text.replace("$", "").replace(",", ""))


def check_totals(page, plan):
    total = pytest.approx(plan["usd_per_month"], abs=0.005)
    assert dollars(page.locator(".facts .value").first.inner_text().split()[0]) == total
    if not plan["line_items"]:  # What is bought outright has no monthly cost.
        return
    table = page.locator("h2:text-is('Monthly cost') + .table")
    *items, last = map(dollars, table.locator("td[data-label='A month']").all_text_contents())
    assert last == total
    assert items == [pytest.approx(i["usd_per_month"], abs=0.00501) for i in plan["line_items"]]
    chart = page.locator("figure", has_text="Where the money goes")
    parts = [dollars(text) for text in chart.locator("td.number").all_text_contents()]
    assert sum(parts) == pytest.approx(plan["usd_per_month"], abs=0.005 * len(parts))


def test_the_first_screen_answers_without_scripts(browser):
    plan = cluster_plan(name=AWKWARD)
    with opened(browser, shown(plan, "html"), java_script_enabled=False) as page:
        check_totals(page, plan)
        for text in ["3 × m7g.large", "$515.00 a month", "$85.00 a month", "Within 3.0%", AWKWARD]:
            box = page.get_by_text(text).first.bounding_box()
            assert box["y"] + box["height"] < 600, text


def test_links_lead_to_their_headings_and_commands_and_keys_are_code(browser):
    plan = cluster_plan() | {"warnings": ["Run `stowage a <b>` on `A b`, `p99_ms` or `stowage c"]}
    with opened(browser, shown(plan, "html")) as page:
        links = page.locator("nav a").all()
        targets = [page.locator(link.get_attribute("href")).inner_text() for link in links]
        assert targets == [link.inner_text() for link in links]
        assert "Monthly cost" in targets
        assert page.locator(".warnings li").all_text_contents() == plan["warnings"]
        assert page.locator("code").all_text_contents() == ["`stowage a <b>`", "`p99_ms`"]


def test_the_recommended_row_stands_out_and_long_details_are_folded(browser):
    result = answer("prefetch", "example:prefetch", "--cache-size", "5%")
    with opened(browser, shown(result, "html")) as page:
        assert page.locator("tr.chosen:visible td").first.inner_text() == result["recommended"]
        assert page.locator("tr.chosen:visible").count() == 1
        page.get_by_text("A table of 20 rows").click()
        assert page.locator("tr.chosen:visible").count() == 2


@pytest.mark.parametrize("spec", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_the_page_of_each_example(browser, spec):
    plan = answer("plan", spec)
    text = shown(plan, "html")
    check_layout(browser, text)
    with opened(browser, text) as page:
        check_totals(page, plan)
