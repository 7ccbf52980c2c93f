"""The dashboard in a browser."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

from facetd.api import GraphDrawing, GridDrawing
from facetd.report import report_of
from facetd.report.pictures import picture_of
from facetd.run import Result
from facetd.service.store import JobRecord
from facetd.web.server import hosting
from facetd.web.settings import WebSettings
from tests.service.daemons import TIMEOUT, basket
from tests.web.records import done, opened, save, write

expect.set_options(timeout=TIMEOUT * 1000)


@pytest.fixture
def url(workspace):
    """The page of `workspace`, with no daemon behind it."""
    with hosting(workspace, WebSettings(port=0), lambda: None) as url:
        yield url


def row(page, view, name):
    return page.locator(f"#{view} tr", has=page.get_by_role("link", name=name, exact=True))


def choose(page, name, text):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload files").press("Enter")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def test_upload_a_file_watch_it_finish_and_open_its_report(page, dashboard):
    page.goto(dashboard.url)
    page.get_by_label("Strategy").first.select_option("basket")
    choose(page, "picnic #1.txt", basket(101))
    result = row(page, "results", "basket/picnic #1.txt")
    expect(result).to_contain_text("optimal")
    expect(result).to_contain_text("221")

    choose(page, "picnic #1.txt", basket(102))
    page.get_by_role("button", name="Replace").click()
    expect(result).to_contain_text("222")

    result.get_by_role("link", name="Report").click()
    expect(page.locator("body")).to_contain_text("222")
    assert page.url.endswith("/report.html")


def test_watch_cancel_and_retry_a_running_job(page, dashboard):
    brake = dashboard.drop_tree("tree")
    page.goto(dashboard.url)
    running = row(page, "queue", "tree")
    expect(running.get_by_role("img", name="Bounds over time")).to_be_visible()
    running.get_by_role("button", name="Cancel").click()
    expect(row(page, "results", "tree")).to_contain_text("cancelled")
    brake.unlink()
    row(page, "results", "tree").get_by_role("button", name="Retry").click()
    expect(row(page, "results", "tree")).to_contain_text("optimal")


def test_history_across_edits_of_a_strategy(page, dashboard):
    dashboard.drop("edited", basket(103))
    page.goto(f"{dashboard.url}#/jobs/edited")
    runs = page.get_by_role("region", name="History").locator("tbody tr")
    expect(runs).to_have_count(1)
    dashboard.write("instances/edited.yaml", "limits: {nodes: 777}")
    expect(runs).to_have_count(2)
    expect(runs.first).to_contain_text("limits.nodes: none → 777")


def test_names_and_causes_stay_text(page, workspace, url):
    name = "<img src=x> \"&amp; 100%?#'.csv"
    save(workspace, done(name, "error", error="<b>line 3</b>"))
    with opened(workspace) as store:
        store.set_setting("notices", ["<i>broken.py</i>"])
    page.goto(url)
    expect(page.locator("#notices")).to_have_text("<i>broken.py</i>")
    expect(row(page, "errors", name)).to_contain_text("<b>line 3</b>")
    page.get_by_role("link", name=name).click()
    expect(page.get_by_role("heading", name=name)).to_be_focused()
    expect(page.locator("#job")).to_contain_text("<b>line 3</b>")
    assert page.locator("img, b, i").count() == 0


def test_a_report_runs_no_script_and_has_an_origin_of_its_own(page, workspace, url):
    write(workspace.results / "a/report.html", "<script>document.title = 'ran'</script>")
    page.goto(f"{url}api/v1/results/a/report.html")
    assert (page.title(), page.evaluate("origin")) == ("", "null")


def test_the_labels_of_a_report_can_be_read_at_every_width(page):
    names = [f"Stop {k}" for k in range(30)]
    graph = GraphDrawing(positions=np.random.default_rng(0).random((30, 2)), labels=names)
    grid = GridDrawing(row_labels=names, column_labels=names)
    measure = """all => all.filter(label => label.getBoundingClientRect().width).map(label => {
        const { a, b } = label.getScreenCTM();
        return parseFloat(getComputedStyle(label).fontSize) * Math.hypot(a, b);
    })"""
    for drawing, width in itertools.product((graph, grid), (360, 481, 561, 701, 1280)):
        page.set_viewport_size({"width": width, "height": 800})
        page.set_content(report_of(Result(status="optimal").model_dump(), picture_of(drawing)))
        pixels = page.locator(".picture text").evaluate_all(measure)
        assert 20 <= len(pixels) <= 60 and min(pixels) > 9.9, width
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_browser_with_the_token_can_upload(browser, workspace):
    token = "0123456789abcdef"
    write(workspace.instances / "large", "old")
    with (
        hosting(workspace, WebSettings(port=0, token=token), lambda: None) as url,
        browser.new_context(http_credentials={"username": "me", "password": token}) as context,
    ):
        page = context.new_page()
        page.goto(url)
        choose(page, "large", "1" * 5_000_000)  # Its refusal comes before it has all been sent.
        page.get_by_role("button", name="Replace").click()
        expect(page.locator("#uploads .badge")).to_have_text("uploaded")
    assert (workspace.instances / "large").stat().st_size == 5_000_000


def test_thousands_of_jobs_by_keyboard_on_a_phone(page, workspace, url):
    names = [f"{'long_name_' * 8}{k:04}" for k in range(5000)]
    save(workspace, *(done(name, objective=10**15, bound=0.123456789) for name in names))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(url)
    expect(page.locator("#results tbody tr")).to_have_count(25)
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 360

    page.get_by_role("button", name="Last page").press("Enter")
    expect(page.locator("#results")).to_contain_text("4,976–5,000 of 5,000")
    page.get_by_role("link", name=names[0], exact=True).focus()
    save(workspace, done(names[5], "error"), JobRecord(instance="new", state="queued"))
    expect(row(page, "queue", "new")).to_be_visible()
    expect(page.get_by_role("link", name=names[0], exact=True)).to_be_focused()

    page.keyboard.type("/4321")
    expect(page.locator("#results .name a")).to_have_text([names[4321]])


def test_the_page_says_while_the_daemon_is_away(page, url):
    page.goto(url)
    expect(page.locator("#results")).to_contain_text("No results yet")
    page.route("**/api/**", lambda route: route.abort())
    page.get_by_label("Filter jobs").fill("a")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.unroute("**/api/**")
    expect(page.locator("#offline")).to_be_hidden()


def test_a_button_solves_an_unclear_file_with_its_strategy(page, dashboard):
    matrix = "0,1,9,4\n1,0,2,9\n9,2,0,3\n4,9,3,0\n"
    dashboard.drop("knapsack/square.csv", matrix, "limits: {nodes: 777}  # Mine.\n")
    page.goto(dashboard.url)
    expect(page.get_by_role("button", name="square.csv as tsp")).to_be_visible()
    page.get_by_role("link", name="knapsack/square.csv").click()
    page.get_by_role("region", name="Solve it as").get_by_role("button", name="as tsp").click()
    expect(page.get_by_role("region", name="How the file was read")).to_contain_text("tsp, because")
    expect(page.get_by_role("region", name="Solve it as")).to_have_count(0)
    result = dashboard.awaited("knapsack/square.csv", status="optimal")
    assert (result["objective"], result["resolved_strategy"]["limits"]["nodes"]) == (10, 777)


def test_the_reading_and_the_unit_are_shown_as_text(page, workspace, url):
    reading = {"format": "CSV", "columns": {"latitude": "<b>N"}, "passed_over": ["<i>" * 80]}
    result = Result(status="optimal", reading=reading | {"unit": "km"})
    write(workspace.results / "new/result.json", result.to_json())
    write(workspace.results / "old/result.json", '{"nodes": 1}')
    save(workspace, done("new", objective=12.5), done("old", objective=7))
    page.set_viewport_size({"width": 390, "height": 700})
    page.goto(url)
    expect(row(page, "results", "new")).to_contain_text("12.5 km")
    page.get_by_role("link", name="new", exact=True).click()
    expect(page.locator(".reading")).to_contain_text("<b>N as latitude")
    assert page.locator("b, i").count() == 0
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
    page.goto(f"{url}#/jobs/old")
    expect(page.locator(".figures dd").first).to_have_text("7")
    expect(page.locator(".reading")).to_have_count(0)
