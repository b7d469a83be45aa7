# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap draw, in a browser."""

from itertools import combinations

import pytest
from pytest import approx

from lab import FIRE, SOS, Cell, feature, rectangle, ring, wait_until
from browser import PATIENCE, chromium
from logs import audit_line
from running import FINE, REFUSED, SAMPLE, answer, psapmap, tables_with


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    def draw_and_open(tables, *options, status=FINE):
        page = tmp_path / "map.html"
        psapmap("draw", tables, "-o", page, *options, status=status)
        browser.open(page)
        return page

    yield draw_and_open
    assert browser.complaints() == []


def assert_agrees_with_route(popup, tables, service=SOS):
    said = answer("route", tables, "--position", popup["Position"],
                  "--service", service)
    ids = [each["id"] for each in said["order"][:-1]] + ["default_psap"]
    assert popup["PSAP"] == ids[0]
    assert popup.get("Fallback", "") == ", ".join(ids[1:])
    assert popup.get("Service", SOS) == said["service"]


def position_of(popup):
    return [float(number) for number in popup["Position"].split(",")]


def test_standard_output_and_json(tmp_path):
    time = "--time=2030-01-01"
    page = tmp_path / "map.html"
    said = answer("draw", SAMPLE, time, "-o", page, status=FINE)
    assert said == {**answer("check", SAMPLE, time), "output": str(page)}
    assert psapmap("draw", SAMPLE, time, status=FINE).stdout == page.read_text(
        encoding="utf-8")


def test_an_area_as_thin_as_a_hair(tmp_path):
    tables_with(tmp_path, rectangle(0, 0, 1e-9, 10, psap="a"))
    said = answer("draw", tmp_path, "-o", tmp_path / "map.html", status=FINE,
                  timeout=PATIENCE)
    assert said["counts"]["areas"] == 1


def test_the_page_needs_nothing_and_may_load_nothing(browser, show, tmp_path):
    page = show(SAMPLE)
    assert "Alderton" in browser.texts(".area-label")
    assert [url for url in browser.requests()
            if not url.startswith("data:")] == [page.as_uri()]
    notice, = browser.texts("details pre")
    assert "Agafonkin" in notice and "Redistributions in binary" in notice
    assert browser.complaints() == []

    assert browser.driver.execute_async_script("""
        document.addEventListener('securitypolicyviolation',
            event => arguments[0](event.effectiveDirective));
        fetch(location.href).catch(() => {});""") == "connect-src"
    assert "Content Security Policy" in browser.complaints()[0]


@pytest.mark.parametrize("service, psaps", [
    (SOS, {"northmoor", "eastmarch", "southshore", "westvale"}),
    (FIRE, {"upland-fire", "southshore", "westvale"})])
def test_clicks(browser, show, service, psaps):
    seen = set()
    show(SAMPLE)
    browser.choose(service)
    for x, y in [(-200, 100), (150, 0), (40, 170), (0, -130), (-350, 280)]:
        popup = browser.click(x, y)
        assert_agrees_with_route(popup, SAMPLE, service)
        seen.add(popup["PSAP"])
    assert seen == psaps | {"default_psap"}


def test_pan_and_zoom(browser, show):
    def longitudes():
        return [position_of(browser.click(x, 100))[1] for x in (0, 100)]

    show(SAMPLE)
    middle, east = longitudes()
    browser.close_popup()
    browser.drag(-100)
    assert longitudes()[0] == approx(east, abs=0.01)

    zoom_in(browser)
    near, far = longitudes()
    assert far - near == approx((east - middle) / 2, rel=0.02)


def test_the_rules_of_the_module(browser, show, tmp_path):
    holed = [ring(10, 170, 14, 174), ring(12, 172, 13, 173)]
    tables = tables_with(
        tmp_path, feature("Polygon", holed, psap="a"),
        rectangle(10, 170, 11, 171, psap="b"),
        rectangle(10, 170, 11, 171, psap="c"),
        rectangle(13, 170, 14, 171, psap="c", Expire="2001-01-01"),
        rectangle(10, 179, 11, -179, psap="d"),
        rectangle(0, 160, 10.5, 175, psap="d", ServiceURN=FIRE))
    show(tables)
    for service, position, psap in [
            (SOS, "10.2,170.2", "b"), (SOS, "11,171", "b"),
            (SOS, "12.5,172.5", "default_psap"), (SOS, "12,172.5", "a"),
            (SOS, "12.01,172.5", "a"), (SOS, "12.02,172.5", "default_psap"),
            (SOS, "9.99,170.5", "b"), (SOS, "11.01,-179.5", "d"),
            (FIRE, "10.2,175.01", "d"), (SOS, "10.2,175.01", "default_psap"),
            (SOS, "13.5,170.5", "a"), (SOS, "10.5,-179.5", "d"),
            (FIRE, "10.2,170.2", "d"), (FIRE, "10.7,170.2", "b")]:
        browser.choose(service)
        popup = browser.search(position)
        assert popup["PSAP"] == psap
        assert_agrees_with_route(popup, tables, service)
    browser.search("10.5,-179.5")
    assert position_of(browser.click(0, 0)) == approx([10.5, -179.5], abs=0.1)


def test_a_finding_leads_to_its_place(browser, show, tmp_path):
    rings = [ring(10, 20, 11, 21), ring(10.1, 20.1, 10.101, 20.101)]
    show(tables_with(tmp_path, rectangle(10, 20, 11, 21, psap="a"),
                     feature("Polygon", rings, psap="b", ServiceURN=FIRE)))
    browser.find("#findings button").click()
    assert browser.find("#services :checked").get_attribute("value") == FIRE
    assert [browser.click(x, 0)["PSAP"] for x in (50, 300)] == ["a", "b"]


def test_many_cells(browser, show, tmp_path):
    tables = tables_with(tmp_path, rectangle(10, 20, 11, 21, psap="a"))
    tables.add("cells.csv", Cell(2, 7).row(lat=10.9, lon=20.5, psap="b"), *(
        Cell(1, n).row(lat=9.9 + n // 300 / 400, lon=20 + n % 300 / 300)
        for n in range(60000)))
    show(tables)
    assert browser.texts("#findings li")[-1] == "and 11,500 more: cell-outside"
    assert browser.driver.execute_script("""
        return [...document.querySelectorAll('.leaflet-sites-pane canvas')]
            .some(tile => tile.getContext('2d')
                .getImageData(0, 0, tile.width, tile.height)
                .data.some(Boolean))
        """)
    browser.search("10.9,20.5")
    popup = browser.click(0, 0)
    assert (popup["PSAP"], popup["Cell"]) == ("a", "lte:001-1-2-7 → b")


def test_text_stays_text(browser, show, tmp_path):
    markup = "</script><!--<u>&lt;\"'@DATA@"
    tables = tables_with(tmp_path / "<u>", psaps="a")
    tables.add("psaps.csv", {"id": markup, "name": markup,
                             "uri": "sip:x@example.com"})
    tables.add("<u>.geojson", rectangle(0, 0, 1, 1, psap=markup, name=markup),
               rectangle(0, 1, 1, 1.1, psap="<u>unknown"))
    show(tables, status=REFUSED)
    popup = browser.search("0.5,0.5")
    assert (popup["title"], popup["PSAP"]) == (markup, markup)
    assert markup in browser.texts(".area-label")
    assert "<u>unknown" in browser.texts("#findings li")[0]
    assert "would refuse" in browser.find("#verdict").text
    assert browser.texts("u") == []


def test_tables_without_areas(browser, show, tmp_path):
    show(tables_with(tmp_path))
    assert browser.click(0, 0)["title"] == "No service area"


def districts(count):
    """A square of small areas, with names that are wider than they are."""
    return [rectangle(45 + n // count / 2, n % count / 2,
                      45.5 + n // count / 2, 0.5 + n % count / 2,
                      psap="a", name=f"Upper District {n}")
            for n in range(count * count)]


def labels_in_view(browser):
    """Their texts. No label may touch another."""
    boxes = browser.driver.execute_script(
        "return [...document.querySelectorAll('.area-label span')]"
        ".map(label => label.getBoundingClientRect())")
    for a, b in combinations(boxes, 2):
        assert (a["right"] <= b["left"] or b["right"] <= a["left"]
                or a["bottom"] <= b["top"] or b["bottom"] <= a["top"])
    return set(browser.texts(".area-label"))


def zoom_in(browser):
    scale = browser.find(".leaflet-control-scale-line")
    before = scale.text
    browser.find(".leaflet-control-zoom-in").click()
    wait_until(lambda: scale.text != before, "another scale", PATIENCE)
    browser.settle()


def test_labels_are_many_and_zooming_brings_more(browser, show, tmp_path):
    show(tables_with(tmp_path, *districts(10)))
    first = labels_in_view(browser)
    assert 30 <= len(first) < 100
    assert not browser.find("#views").is_displayed()
    zoom_in(browser)
    assert labels_in_view(browser) - first


def test_label_of_an_area_whose_middle_is_taken(browser, show, tmp_path):
    show(tables_with(tmp_path, rectangle(0, 0, 3, 3, psap="a"),
                     rectangle(1, 1, 2, 2, psap="b")))
    assert labels_in_view(browser) == {"a", "b"}


OVERSEAS = [ring(16, -62, 16.5, -61.5), ring(-21.5, 55, -21, 56)]


@pytest.mark.parametrize("features, buttons", [
    ([*districts(4), feature("Polygon", OVERSEAS[:1], psap="b"),
      feature("Polygon", OVERSEAS[1:], psap="c")], ["b", "c"]),
    ([feature("MultiPolygon", [[ring(45, 0, 47, 3)], OVERSEAS[:1]],
              psap="b")], ["b"])], ids=["areas", "parts of one area"])
def test_opens_on_the_main_part(browser, show, tmp_path, features, buttons):
    show(tables_with(tmp_path, *features))
    for x, y in (-150, -150), (150, 150):
        assert browser.click(x, y)["PSAP"] != "default_psap"
    assert browser.texts("#views button") == [
        "Main part", *buttons, "Everything"]
    browser.find("#views button:nth-of-type(2)").click()
    assert position_of(browser.click(0, 0)) == approx([16.25, -61.75], abs=0.1)
    assert labels_in_view(browser) == {"b"}


def test_calls(browser, show, tmp_path):
    markup = "</script><u>&lt;@DATA@"
    log = tmp_path / "<u>.log"
    log.write_text(
        audit_line(lat=30, lon=-20, radius=70, reason=markup) * 3
        + audit_line(lat=46.5, lon=-19.4, source="geodetic")
        + audit_line(unknown_address=markup) * 2
        + audit_line(source="civic", attempts=[{"to": "westvale"}]))
    show(SAMPLE, "--calls", log)
    assert browser.texts("#log, #no-source, #failed-over") == [
        f"6 of 7 calls in {log}", "5", "1"]
    assert browser.texts("#unplaced li b") == [f"2 calls: {markup}"]
    assert browser.search("46.5,-19.4")["Calls"] == "failed over: 1"
    assert "Calls" not in browser.click(60, 60)

    browser.find("#placed summary").click()
    browser.find("#placed button").click()
    popup = browser.popup()
    assert (popup["Calls"], popup["Radius"], popup["Reason"]) == (
        "no source gave a PSAP: 3", "70 m", markup)
    assert browser.texts("u") == []
    wait_until(lambda: has_paint(browser), "the dot", PATIENCE)
    browser.find("#show-calls").click()
    wait_until(lambda: not has_paint(browser), "an empty sea", PATIENCE)


def has_paint(browser):
    return browser.driver.execute_script("""
        const canvas = document.querySelector('.leaflet-overlay-pane canvas');
        const blank = canvas.cloneNode();
        return canvas.toDataURL() !== blank.toDataURL();
        """)
