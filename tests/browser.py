"""A real Chromium on the live test server. A script error or a blocked resource fails the test."""

import os
import shutil
import threading
from contextlib import contextmanager

import pytest
from django.db import connection
from playwright.sync_api import sync_playwright

from core import jobs
from tests.people import PASSWORD

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@contextmanager
def chromium():
    path = os.environ.get("SUITABILITY_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not path:
        pytest.skip("Chromium is not on the PATH: set SUITABILITY_TEST_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def browse(live_server, monkeypatch):
    """`browse(actor)` signs in through the login page and returns the Playwright page."""
    # Playwright keeps an event loop in this thread, which Django takes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    faults = []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    with chromium() as browser:

        def sign_in(actor, *, locale="en-US", width=1360, height=900):
            page = browser.new_page(
                base_url=live_server.url, locale=locale, viewport={"width": width, "height": height}
            )
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", note)
            page.goto("/login/")
            page.fill("[name=username]", actor.name)
            page.fill("[name=password]", PASSWORD)
            page.press("[name=password]", "Enter")
            page.wait_for_url(lambda url: "/login/" not in url)
            return page

        yield sign_in
        connection.close()  # the loop gave this thread a connection of its own
    assert faults == []


@pytest.fixture
def worker(transactional_db):
    """Runs background jobs in a thread while the test lasts."""
    stop = threading.Event()

    def work():
        while not stop.wait(0.1):
            jobs.run_pending()
        connection.close()

    thread = threading.Thread(target=work)
    thread.start()
    yield
    stop.set()
    thread.join()
