"""The report in Chromium, which can resolve no host."""

import base64
import shutil

import pytest
from analysis.studies import report, run, write, write_curves
from experiment.forking import forked
from playwright.sync_api import expect, sync_playwright

OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
BROKEN_WORDS = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), broken = [];
    for (let node; node = walker.nextNode();)
        for (const word of node.data.matchAll(/\\S*=\\S+|report-\\S+/g)) {
            const range = new Range();
            range.setStart(node, word.index), range.setEnd(node, word.index + word[0].length);
            const lines = new Set([...range.getClientRects()].map(box => box.top));
            if (lines.size > 1) broken.push(word[0]);
        }
    return broken;
}"""
# Each text of an SVG, with its height in pixels, and whether it lies within the figure.
TEXTS = """svg => [...svg.querySelectorAll("text")].map(text => {
    const all = svg.getBoundingClientRect(), box = text.getBoundingClientRect();
    const scale = all.width / svg.viewBox.baseVal.width;
    const size = scale * parseFloat(getComputedStyle(text).fontSize);
    return [text.textContent, size, box.left >= all.left - 1 && box.right <= all.right + 1];
})"""

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed"),
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


def opened(browser, folder, width):
    window = browser.new_page(viewport={"width": width, "height": 800})
    window.goto((folder / "report.html").as_uri())
    return window


def inlined(window, image):
    """An image's SVG as part of a page, at the width that it has on the screen."""
    source, width = image.evaluate("image => [image.currentSrc, image.width]")
    svg = base64.b64decode(source.partition(",")[2]).decode()
    window.set_content(f"<style>svg {{ width: {width}px; height: auto }}</style>{svg}")
    return window.locator("svg")


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    for i in range(8):
        runs = [run("sma", s, 1.234e-7 * (s + 9 + i), f) for f in range(4) for s in range(3)]
        lines = [
            {
                "curves": {
                    "evaluations": [10, 100],
                    "best_f": [9, r["best_f"]],
                    "min_spacing": [3, 1 + r["seed"]],
                    "mean_spacing": [5, 4 + r["seed"]],
                    "radius": [2, 2],
                    "rejections": [0, i * r["seed"]],
                }
            }
            for r in runs
        ]
        job = write(folder / str(i), runs, config={"max_rejects": f"1e-{100 + i}"})
        write_curves(job, runs, lines)
    report(folder)
    return folder


@pytest.mark.parametrize("width", [400, 800])
def test_no_name_breaks_and_panels_wrap_with_legible_text(browser, sweep, width):
    window = opened(browser, sweep, width)
    window.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert window.get_by_text("max_rejects=1e-107").count() > 10
    assert window.evaluate(BROKEN_WORDS) == []
    assert window.evaluate("document.documentElement.scrollWidth") == width
    boxes = [image.bounding_box() for image in window.locator(".panels").first.locator("img").all()]
    assert len({box["x"] for box in boxes}) == width // 400
    assert max(box["x"] + box["width"] for box in boxes) <= width
    if width == 800:
        results = window.locator("details").first.locator("table").all()
        assert max(table.bounding_box()["width"] for table in results) <= 768
    spare = browser.new_page()
    for image in window.locator("img").all()[:7]:
        texts = inlined(spare, image).evaluate(TEXTS)
        assert min(size for _, size, _ in texts) >= 11
        assert [text for text, _, is_inside in texts if not is_inside] == []


def test_a_controllers_curves_have_bands_and_a_key_that_stays_in_sight(browser, sweep):
    window = opened(browser, sweep, 400)
    (image := window.get_by_alt_text("min_spacing on F3")).scroll_into_view_if_needed()
    expect(window.locator(".key")).to_be_in_viewport()
    svg = inlined(browser.new_page(), image)
    assert svg.locator("[id^=band-]").count() == svg.locator("[id^=threshold-]").count() == 8
    for i in 0, 7:
        ink = "path => getComputedStyle(path).stroke"
        key = window.locator(".key i").nth(i).evaluate("mark => getComputedStyle(mark).color")
        assert svg.locator(f"#threshold-{i} path").evaluate(ink) == key


def test_snapshots_play_on_a_landscape_or_as_distances(browser, tmp_path):
    words = "problem.function=[4,8]", "budget.evaluations=3000", "snapshots=3", "tracking=none"
    assert forked(tmp_path, *words, "hydra.run.dir=j").returncode == 0
    report(tmp_path / "j")
    window, requests = browser.new_page(viewport={"width": 400, "height": 800}), []
    window.on("request", lambda request: requests.append(request.url))
    window.goto((tmp_path / "j/report.html").as_uri())
    for player, mark in zip(window.locator(".player").all(), ["use", "image"], strict=True):
        shown = player.locator("[id$=-text]:visible")
        first = player.locator("[id$=-members]:visible").evaluate("part => part.outerHTML")
        player.get_by_role("button", name="Play").click()
        expect(shown).to_have_text("after 3,000 evaluations")
        expect(player.get_by_role("button")).to_have_text("Play")
        player.get_by_role("slider").fill("1")
        expect(shown).to_have_text("after 1,500 evaluations")
        now = player.locator("[id$=-members]:visible").evaluate("part => part.outerHTML")
        assert f"<{mark} " in now
        assert now != first
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
