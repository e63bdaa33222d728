"""Compare in Chromium: the time from a changed control until the heatmaps and the curves are drawn."""

import shutil
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.report import against, table
from benchmarks.serving import CHROMIUM_FLAGS, served

# Timed inside the page: from the key that commits the value to the frame after all four figures have changed.
_WATCH = """() => {
    const shown = plot => plot.checkVisibility({visibilityProperty: true});
    const drawn = () => [...document.querySelectorAll('.js-plotly-plot')].filter(shown).map(plot =>
        plot.querySelector('.heatmaplayer image')?.getAttribute('href')
        ?? plot.querySelector('.scatterlayer .js-line')?.getAttribute('d'));
    const before = drawn();
    window.elapsed = new Promise(resolve => document.addEventListener('keydown', event => {
        const look = () => {
            const now = drawn();
            const done = now.length === 4 && now.every((figure, i) => figure && figure !== before[i]);
            requestAnimationFrame(done ? () => resolve(performance.now() - event.timeStamp) : look);
        };
        look();
    }, {once: true, capture: true}));
}"""


def seconds_for(page: Page, seed: int) -> float:
    box = page.get_by_role("textbox", name="Seed")
    box.fill(str(seed))
    page.wait_for_timeout(400)
    page.evaluate(_WATCH)
    box.press("Enter")
    elapsed = float(page.evaluate("window.elapsed"))
    page.wait_for_selector("[data-test-script-state=notRunning]")
    return elapsed / 1000


def main() -> None:
    with served() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(server.url)
        page.wait_for_selector(".scatterlayer .js-line", state="attached", timeout=120_000)
        for seed in (101, 102, 103):
            seconds_for(page, seed)
        fresh, cached = (median(seconds_for(page, seed) for seed in range(1, 16)) for _ in range(2))
    header = ["A new seed at the defaults, median of 15", "Time", "Target", "Met"]
    print(table([header, ["Solved", *against(fresh, 0.5, unit=" s")], ["Cached", *against(cached, 0.25, unit=" s")]]))


if __name__ == "__main__":
    main()
