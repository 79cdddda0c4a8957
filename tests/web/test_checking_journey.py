"""A teacher checks a class's tables in Chromium, and corrects a role once for all of them."""

import pytest
from playwright.sync_api import expect

from tests.web import test_journeys
from tests.web.test_journeys import SLIDES, look

pytestmark = pytest.mark.slow
server, folder = test_journeys.server, test_journeys.folder
clicks_wait_for_scripts = test_journeys.clicks_wait_for_scripts


def with_odd_delays(before):
    """Each delay is 10 too long, and `before` stands before every row."""
    header, *rows = SLIDES.decode().splitlines()
    rows = [f"{row.rpartition(',')[0]},{int(row.rpartition(',')[2]) + 10}" for row in rows]
    return "\n".join(before + line for line in (header, *rows)).encode()


def test_a_role_is_corrected_once_for_the_class(page, folder):
    files = {"first.csv": with_odd_delays(""), "second.csv": with_odd_delays(","), "empty.csv": b""}
    page.get_by_role("link", name="Check a table").click()
    page.locator("input[type=file]").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": content} for name, content in files.items()]
    )
    expect(page.get_by_role("row", name="second.csv")).to_contain_text("1 question")
    expect(page.get_by_role("row", name="empty.csv")).to_contain_text("is empty")
    look(page, "checked-together")

    page.get_by_role("button", name="first.csv").click()
    expect(page.get_by_role("heading", name="1 question")).to_be_visible()
    expect(page.locator("td.question")).to_have_count(7)
    page.locator("td.question").first.click()
    expect(page.locator(".why")).to_contain_text("If not, it should be 0")
    look(page, "checked-question")

    page.get_by_label("Role of column G").select_option("wait")
    expect(page.get_by_role("heading", name="7 wrong cells")).to_be_visible()
    page.get_by_role("button", name="Use this for all 3 files").click()
    expect(page.get_by_role("row", name="second.csv")).to_contain_text("7 wrong cells")
    look(page, "checked-together-again")
    page.get_by_role("button", name="second.csv").click()
    expect(page.get_by_label("Role of column H")).to_have_class("stated")
