"""Uses the newest job's page in Chromium: `python -m tests.app.watch.use_the_page HOME FOLDER`."""

import sys
import time
from pathlib import Path

import pytest

from app.watch.server import WatchServer
from core.tennis.point import FRAME_RATE
from core.tennis.point_files import read_points
from farm.ledger import Ledger
from tests.app.watch.browser import chromium

TITLE_CARD_SECONDS = 3


def main(home, folder):
    server, job = WatchServer(home, 0), Ledger(home).job(None)
    points = read_points(Ledger(home).points_path(job.id))
    video = "document.querySelector('video')"
    with chromium(folder / "profile") as browser:
        browser.call("Page.navigate", url=server.address())
        browser.until(f"document.readyState == 'complete' && {video}?.readyState")
        assert browser.value(f"{video}.duration") == pytest.approx(job.frames / FRAME_RATE, abs=0.1)
        assert points[0].name_of("federer") in browser.value(
            "document.querySelector('h1').textContent"
        )
        assert browser.value("document.querySelectorAll('img, b').length") == 0
        listed = browser.value("document.querySelector('#points').innerText")
        assert all(str(point.score_before) in listed for point in points)
        assert "First serves in" in browser.value("document.querySelector('#box-score').innerText")

        browser.value(f"{video}.onplay = () => {video}.pause()")
        browser.click("#points tbody tr:nth-child(2)")
        browser.until("document.querySelector('#points tr:nth-child(2)[aria-current]') != null")
        browser.until(f"!{video}.seeking && {video}.readyState > 1 && {video}.videoWidth == 1280")
        start = TITLE_CARD_SECONDS + points[0].duration
        assert browser.value(f"{video}.currentTime") == pytest.approx(start, abs=0.5)

        browser.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        browser.click("#download")
        deadline, whole = time.monotonic() + 60, Path(job.out).read_bytes()
        while [path.read_bytes() for path in folder.glob("*é match.mp4")] != [whole]:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        asked = [each["request"]["url"] for each in browser.reported("Network.requestWillBeSent")]
        assert f"{server.address(job.id)}/video" in asked
        assert [url for url in asked if not url.startswith((server.address(), "data:"))] == []
        assert browser.reported("Runtime.exceptionThrown") == []
        assert [e for e in browser.reported("Log.entryAdded") if "Security" in str(e)] == []


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
