from playwright.sync_api import expect

from tests.web.cuts.waiting import COMB, WHEEL, drop

PATIENCE = 60_000


def centre(locator):
    box = locator.locator(".disc").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_comb_added_by_hand_raises_the_bound(dashboard, page):
    drop(dashboard, "comb/stops.tsp")
    page.goto(dashboard.url)
    page.get_by_role("link", name="Add a cut to comb/stops.tsp").click()
    expect(page.locator("#bound")).to_have_text("564")

    page.get_by_role("button", name="Comb", exact=True).click()
    for place, nodes in enumerate(COMB):
        expect(page.locator("#add")).to_be_disabled()
        page.locator(".set").nth(place).click()
        for node in nodes:
            page.locator(f'[data-node="{node}"] .disc').click(force=True)
    expect(page.locator("#verdict")).to_contain_text("Violated by 1", timeout=PATIENCE)
    page.locator("#add").click()
    expect(page.locator("#bound")).to_have_text("569", timeout=PATIENCE)
    expect(page.locator("#by-hand")).to_contain_text("Comb {2, 3, 14} {2, 20}")

    page.locator("#stop").click()
    expect(page.locator("#state")).to_have_text("optimal", timeout=PATIENCE)
    result = dashboard.awaited("comb/stops.tsp", status="optimal", objective=579, warnings=[])
    assert result["counters"]["cuts_by_hand"] == 1


def test_nodes_move_under_a_finger_and_labels_stay_text(dashboard, page):
    drop(dashboard, "wheel/wheel.csv", WHEEL, "set-packing", before="")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{dashboard.url}cuts/")
    page.get_by_role("link", name="wheel/wheel.csv").click()
    hub = page.locator('.node[aria-label="<b>hub</b>"]')
    expect(hub.locator(".outside")).to_have_text("<b>hub</b>")

    (x, y), screen = centre(hub), page.context.new_cdp_session(page)
    for kind, shift in (
        ("touchStart", 0),
        ("touchMove", 20),
        ("touchMove", 40),
        ("touchEnd", None),
    ):
        points = [] if shift is None else [{"x": x + shift, "y": y - shift}]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert [round(now - then) for now, then in zip(centre(hub), (x, y), strict=True)] == [40, -40]
    expect(hub).to_have_attribute("aria-pressed", "false")
    assert page.locator("html").evaluate("root => root.scrollWidth") == 390

    page.get_by_role("button", name="Inequality").click()
    page.locator("#inequality").fill("x(a) + x(b) + x(c) + x(d) + x(e) <= 2 - 2")
    hub.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Violated by 1.5It holds for every solution")
    expect(page.locator("#verdict code")).to_contain_text("2 x(<b>hub</b>) ≤ 2")
    page.locator("#add").click()
    dashboard.awaited("wheel/wheel.csv", status="optimal", objective=2, warnings=[])
