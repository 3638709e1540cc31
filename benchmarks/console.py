"""Today's fires with a large layer beside a small one, in Chromium without a graphics card."""

import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.timing import report
from tests.console.driving import SIZES, chromium
from tests.harness import Server
from tests.layers.standins import collection, fire

_ACTIONS = {
    "a step of the map": "map.dispatchEvent(new KeyboardEvent('keydown', {key: i % 2 ? 'ArrowUp' : 'ArrowDown'}))",
    "a letter of a search": "search.value = 'fi'.slice(i % 2); search.dispatchEvent(new Event('input', {bubbles: 1}))",
    "a sort": "document.querySelectorAll('#fires-head button')[i % 2].click()",
}


def _milliseconds(page: Page, action: str) -> float:
    """From one frame to the next, with the action in between."""
    script = f"""async () => {{
      const [map, times] = [document.querySelector('#today-map canvas'), []];
      for (let i = 0; i < 60; i++) {{
        const began = performance.now();
        {action};
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - began);
      }}
      return times;
    }}"""
    return median(page.evaluate(script))


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), workers=0).ready("degraded") as server,
        chromium() as browser,
    ):
        times = []
        for count in (100, 10_000):
            body = collection(
                [fire(number * 10_000 // count + number % 100 * (count == 100)) for number in range(count)]
            )
            server.http.put(f"/v1/layers/l{count}?threshold=300", content=body).raise_for_status()
            with browser.new_page(viewport=SIZES["desktop"]) as page:
                page.goto(f"{server.url}/#today=l{count}")
                page.get_by_text("Natural Earth").wait_for()
                times.append([_milliseconds(page, action) for action in _ACTIONS.values()])
        for name, small, large in zip(_ACTIONS, *times, strict=True):
            report(f"{name} with 10,000 fires over 100", large / small, "", f"{large:.0f} ms over {small:.0f} ms")
