"""Compare in Chromium: the time from a changed control until the maps and the curves are drawn, and of a scrub step.

The first release is served beside this code, from the Git history, and the two take turns.
"""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.report import Targets, ms, table
from benchmarks.serving import CHROMIUM_FLAGS, served

RELEASE = "43bb81f"

_WARM_UP_SEEDS = (101, 102, 103)
_TARGET_SECONDS = {"Solved": 0.4, "Cached": 0.25}
_SCRUB_TARGET_SECONDS = 0.05

# A text for each of the three maps and for the curves. It changes when Plotly has drawn that one anew.
_FIGURES = """() => [...document.querySelectorAll('.js-plotly-plot')]
    .filter(plot => plot.checkVisibility({visibilityProperty: true}))
    .flatMap(plot => {
        const maps = [...plot.querySelectorAll('.heatmaplayer image')].map(image => image.getAttribute('href'));
        return maps.length ? maps : [plot.querySelector('.scatterlayer .js-line')?.getAttribute('d')];
    })"""

# Timed inside the page: from the key that commits the value to the frame after all four figures have changed.
_WATCH = """() => {
    const before = figures();
    window.elapsed = new Promise(resolve => document.addEventListener('keydown', event => {
        const look = () => {
            const now = figures();
            const done = now.length === 4 && now.every((figure, i) => figure && figure !== before[i]);
            requestAnimationFrame(done ? () => resolve(performance.now() - event.timeStamp) : look);
        };
        look();
    }, {once: true, capture: true}));
}"""

# From each move of the slider to the frame after the one that shows it, on the maps and on the curves.
_SCRUB = """async slider => {
    const frame = () => new Promise(requestAnimationFrame);
    const times = [];
    for (let step = 0; step <= Number(slider.max); step++) {
        await frame();
        await new Promise(resolve => setTimeout(resolve, 50));
        const start = performance.now();
        slider.value = step;
        slider.dispatchEvent(new Event('input'));
        do await frame(); while (document.querySelector('[role=figure][aria-busy=true]'));
        await frame();
        times.push((performance.now() - start) / 1000);
    }
    return times;
}"""


@contextmanager
def _checked_out(commit: str) -> Iterator[Path]:
    root = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "source.zip")
        subprocess.run(["git", "archive", "--output", archive, commit], cwd=root, check=True)
        shutil.unpack_archive(archive, folder)
        yield Path(folder)


def _opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(120_000)
    page.add_init_script(f"window.figures = {_FIGURES}")
    page.goto(url)
    page.wait_for_function("figures().filter(Boolean).length === 4")
    for seed in _WARM_UP_SEEDS:
        _seconds_for(page, seed)
    return page


def _seconds_for(page: Page, seed: int) -> float:
    box = page.get_by_role("textbox", name="Seed")
    box.fill(str(seed))
    page.wait_for_timeout(400)
    page.evaluate(_WATCH)
    box.press("Enter")
    elapsed = float(page.evaluate("window.elapsed"))
    page.wait_for_selector("[data-test-script-state=notRunning]")
    return elapsed / 1000


def _medians(now: Page, released: Page, seeds: range) -> tuple[float, float]:
    ours = []
    theirs = []
    for seed in seeds:
        ours.append(_seconds_for(now, seed))
        theirs.append(_seconds_for(released, seed))
    return median(ours), median(theirs)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.latency", description=__doc__)
    parser.add_argument("--seeds", type=int, default=15, choices=range(2, 51), metavar="2..50")
    count = parser.parse_args().seeds
    rows = [[f"A new seed at the defaults, median of {count}", "Time", f"At {RELEASE}", "Ratio"]]
    targets = Targets()
    with (
        _checked_out(RELEASE) as source,
        served() as server,
        served(source) as release,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
        now = _opened(browser, server.url)
        released = _opened(browser, release.url)
        for name, target in _TARGET_SECONDS.items():  # the second pass finds the first one's seeds in the cache
            ours, theirs = _medians(now, released, range(1, count + 1))
            rows.append([name, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}"])
            targets.at_most(f"{name}, in seconds", ours, target)
        steps = now.get_by_role("slider", name="Scrub").evaluate(_SCRUB)
    targets.at_most("A scrub step, in seconds", median(steps), _SCRUB_TARGET_SECONDS)
    print(table(rows))
    print(f"\nA step of the slider through M: median {ms(median(steps))}, longest {ms(max(steps))}.\n")
    print(targets.summary())


if __name__ == "__main__":
    main()
