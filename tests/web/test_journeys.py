"""Each thing that a teacher does, in Chromium against the real server. axe-core reads every screen."""

import csv
import io
import os
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Locator, expect

import tablegen
from tests.lifting.workbooks import lemonade_stand
from tests.seeded_class.handout import Handout
from tests.seeded_class.work import with_formulas
from tests.support.serving import serving

pytestmark = pytest.mark.slow

expect.set_options(timeout=60_000)
ROSTER = b"id,name\n0101,Ada Example\n0102,<b>Bo</b> Example\n0103,Cy Example\n0104,Di Example\n"
SLIDES = b"""Customer,Gap,Arrival,Service time,Start,Finish,Delay
1,0,0,4,0,4,0
2,2,2,3,4,7,2
3,6,8,2,8,10,0
4,1,9,5,10,15,1
5,3,12,1,15,16,3
6,7,19,2,19,21,0
7,1,20,3,21,24,1
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(folder := tmp_path_factory.mktemp("teacher")) as (address, _):
        yield address, folder


@pytest.fixture
def folder(server, page):
    """With the first page open. No page may fail, or ask another host for anything."""
    address, folder = server
    faults, own = [], address.partition("?")[0]
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
    page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    page.on("response", lambda answer: answer.status >= 500 and faults.append(answer.url))
    page.goto(address)
    yield folder
    assert faults == []


def look(page, name):
    """Set TABLEGEN_SCREENS to a folder to keep a picture of each screen."""
    if kept := os.environ.get("TABLEGEN_SCREENS"):
        page.screenshot(path=Path(kept, f"{name}.png"))
    found = Axe().run(page).response["violations"]
    assert [
        (one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
    ] == []


@pytest.fixture(autouse=True)
def clicks_wait_for_scripts(monkeypatch):
    """A click returns before the next page's scripts have run, and they would miss what is typed by then."""
    click = Locator.click

    def click_and_wait(locator, **options):
        click(locator, **options)
        locator.page.wait_for_load_state()

    monkeypatch.setattr(Locator, "click", click_and_wait)


def drop(page, field, name, content):
    page.wait_for_load_state()  # The end of a job also opens a page.
    page.locator(f"input[type=file][name={field}]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )


def downloaded(page, words):
    with page.expect_download() as caught:
        page.get_by_role("link", name=words, exact=True).click()
    return Path(caught.value.path()).read_bytes()


def saved(page):
    expect(page.locator("#saved")).to_have_text("Saved.")


def test_make_a_lab(page, folder, tmp_path):
    look(page, "home")
    page.get_by_role("button", name="Grocery checkout").click()
    look(page, "lab")
    page.get_by_label("Customers", exact=True).fill("5")
    expect(page.locator(".simulation tbody tr")).to_have_count(5)

    lookup, error = page.locator("[id='service.values']"), page.locator("[id='service.values-error']")
    lookup.fill("Time\tChance\n7\t0,5\n9\t0,4")
    expect(error).to_contain_text("add up to 0.9")
    look(page, "lab-error")
    lookup.fill("7\t0,5\n9\tmany")
    expect(error).to_have_text("“many” is not a number. Write one such as 2, 0.5, 25% or 1/3.")
    lookup.fill("Time\tChance\tCumulative\n7\t50%\t50%\n9\t50%\t100%\nTotal\t100%")
    page.get_by_label("Servers", exact=True).fill("2")
    page.get_by_label("Heading of Waiting Time").fill("<i>Delay</i>")
    page.get_by_label("Ask for Idle Time").uncheck()
    page.get_by_label("Language").select_option("es")
    expect(page.locator(".simulation thead")).to_contain_text("<i>Delay</i>")
    expect(page.locator(".simulation thead")).to_contain_text("Tiempo de llegada")
    saved(page)
    expect(error).to_be_empty()

    text = (folder / "grocery.toml").read_text(encoding="utf-8")
    page.locator("[id='arrivals.distribution']").select_option("uniform")
    expect(page.get_by_label("Lowest")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_label("Lowest")).to_be_hidden()
    assert (folder / "grocery.toml").read_text(encoding="utf-8") == text
    assert "# To replay a book's digits" in text and "# they must add up to 1" in text
    data = tomllib.loads(text)
    assert (data["service"]["values"], data["service"]["probabilities"]) == ([7, 9], [0.5, 0.5])
    assert "wait" in data["lab"]["columns"] and "idle" not in data["lab"]["columns"]
    for words, student in (("Workbook", False), ("Handout", True)):
        made = tablegen.generate(folder / "grocery.toml", tmp_path / f"{words}.xlsx", student=student)
        assert downloaded(page, words) == made.read_bytes()
    with page.expect_popup() as paper:
        page.get_by_role("link", name="Paper form").click()
    expect(paper.value.locator("header").first).to_contain_text("Nombre")

    page.get_by_role("tab", name="Text").click()
    page.locator("#text").fill(text.replace("customers = 5", "customers = five"))
    expect(page.locator("#problem")).to_contain_text("line 6")
    look(page, "lab-text")
    page.locator("#text").fill(text.replace("customers = 5", "customers = 3"))
    expect(page.locator(".simulation tbody tr")).to_have_count(3)
    page.get_by_role("tab", name="Form").click()
    expect(page.get_by_label("Customers", exact=True)).to_have_value("3")


def test_start_from_a_workbook_and_lose_nothing_to_a_second_tab(page, folder):
    drop(page, "workbook", "photo.xlsx", b"\x89PNG\x00\x00")
    expect(page.get_by_role("alert")).to_contain_text("photo.xlsx: is not a spreadsheet")
    page.get_by_role("link", name="Go back").click()
    drop(page, "workbook", "slides.csv", SLIDES)
    expect(page.locator(".simulation thead")).to_contain_text("Delay")
    expect(page.locator(".note").first).to_be_visible()
    (other := page.context.new_page()).goto(page.url)
    page.get_by_label("Title").fill("From the first tab")
    saved(page)
    other.get_by_label("Title").fill("From the second tab")
    expect(other.get_by_text("your version is saved under this new name")).to_be_visible()
    titles = {
        tomllib.loads(path.read_text(encoding="utf-8"))["title"] for path in folder.glob("slides*.toml")
    }
    assert titles == {"From the first tab", "From the second tab"}


def test_a_workbook_of_formulas_stands_beside_its_lab(page, folder):
    drop(page, "workbook", "stand.xlsx", lemonade_stand())
    expect(page.get_by_text("cells agree with the workbook")).to_be_visible()
    theirs, ours = (page.get_by_role("region", name=name) for name in ("Your table", "The lab"))
    expect(theirs.locator("tbody tr").first.locator("td")).to_have_text(
        ours.locator("tbody tr").first.locator("td").all_inner_texts()
    )
    expect(page.locator(".note").first).to_contain_text("The pattern of Profit is broken in F16")
    expect(theirs.locator("td.wrong")).to_have_count(1)
    ours.get_by_label("Cups sold").uncheck()
    look(page, "lifted")
    page.get_by_role("button", name="Go on to the lab").click()
    expect(page.get_by_label("Ask for Cups sold")).not_to_be_checked()
    asked = tomllib.loads((folder / "stand.toml").read_text(encoding="utf-8"))["lab"]
    assert asked == {"columns": ["demand", "left_over", "profit"]}
    page.go_back()
    page.get_by_role("button", name="Make a lab of that sheet").click()
    expect(page.get_by_text("of the sheet 'Dice'")).to_be_visible()


def test_show_it_in_class_by_the_keyboard(page, folder):
    given = (
        "arrivals = { distribution = 'given', values = [0, 1, 1] }\nservice = "
        "{ distribution = 'given', values = [5, 2, 1] }"
    )
    (folder / "three.toml").write_text(given)
    page.goto(f"{page.url}labs/three")
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.get_by_role("link", name="Show in class").click()
    expect(page.locator("#start")).to_be_visible()
    page.wait_for_load_state()  # The keys work only once the script has run.
    for _ in range(6):
        page.keyboard.press("ArrowRight")
    expect(page.locator("#says")).to_have_text("Customer 2: Service begins")
    expect(page.locator("#rules")).to_contain_text(
        "= 5: the later of “Arrival Time” (1) and the previous “Time Service Ends” (5)"
    )
    assert [page.locator(part).inner_text() for part in ("#clock", ".line div", ".server div")] == [
        "5",
        "3",
        "2",
    ]
    assert page.locator("tbody tr").nth(2).locator("td").all_inner_texts() == ["3", "1", "2", *[""] * 6]
    look(page, "show")
    page.keyboard.press("Home")
    page.keyboard.press("p")
    expect(page.locator("#says")).to_have_text("Customer 1: Service begins")
    page.keyboard.press("End")
    expect(page.locator("#clock")).to_have_text("8")
    expect(page.locator("#play")).to_contain_text("Play")


def _handed_in(handouts):
    """As Moodle zips them. The second has a slip, the third has the first's work, and one has no owner."""
    content, works = io.BytesIO(), {}
    for id_ in ("0101", "0102"):
        with_formulas(handout := Handout(handouts / f"{id_}.xlsx", "dice"))
        if id_ == "0102":
            handout.cell("Time in System", 3).value = 41
        works[id_] = handout.saved()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("Ada Example_11_assignsubmission_file_/lab.xlsx", works["0101"])
        archive.writestr("Cy Example_13_assignsubmission_file_/lab.xlsx", works["0101"])
        archive.writestr("Nobody Known_19_assignsubmission_file_/notes.xlsx", b"not a workbook")
    return content.getvalue(), works["0102"]


def test_assign_and_grade(page, folder):
    page.get_by_role("button", name="Dice").click()
    page.get_by_role("link", name="Assign to a class").click()
    drop(page, "roster", "twice.csv", ROSTER + b"0101,Eve Example\n")
    expect(page.get_by_text("the id 0101 is on row 2")).to_be_visible()
    drop(page, "roster", "class.csv", ROSTER)
    expect(page.get_by_role("cell", name="<b>Bo</b> Example")).to_be_visible()
    look(page, "assign")
    page.get_by_role("button", name="Make the handouts").click()
    assert downloaded(page, "Download shared.xlsx") == (folder / "dice-class/shared.xlsx").read_bytes()
    page.get_by_text("A file for each student").click()
    names = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download the handouts"))).namelist()
    assert names == ["0101.xlsx", "0102.xlsx", "0103.xlsx", "0104.xlsx"]
    look(page, "class")

    drop(page, "work", "broken.zip", b"PK\x03\x04 cut short")
    expect(page.get_by_role("alert")).to_contain_text("the zip is damaged")
    look(page, "failed")
    page.get_by_role("link", name="Go back").click()
    page.get_by_role("button", name="Set broken.zip aside").click()
    archive, late = _handed_in(folder / "dice-class" / "handouts")
    drop(page, "work", "moodle.zip", archive)
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("link", name="Handouts and submissions").click()
    drop(page, "work", "0102.xlsx", late)
    expect(page.get_by_role("row", name="0102")).to_contain_text("graded")
    look(page, "report")
    page.get_by_role("link", name="<b>Bo</b> Example").click()
    page.locator("td.wrong").click()
    expect(page.locator(".why")).to_contain_text("Time Service Ends")
    expect(page.locator("td.wrong + td")).not_to_be_empty()  # The file stores no value for that formula.
    look(page, "student")

    page.get_by_role("link", name="Report").click()
    page.get_by_role("link", name="Review").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Cy Example")
    expect(page.locator(".note").first).to_contain_text("Ada Example")
    look(page, "review")
    page.get_by_label("Your own score").fill("half")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("not a number of points")
    page.get_by_label("Your own score").fill("12,5")
    page.get_by_label("Comment for the student").fill("=Come and see me, please")
    page.get_by_role("button", name="Save").click()
    assert (
        downloaded(page, "moodle.zip/Nobody Known_19_assignsubmission_file_/notes.xlsx") == b"not a workbook"
    )
    page.get_by_label("Whose work this is").select_option("0104")
    look(page, "stray")
    page.get_by_role("button", name="Give it to them").click()
    expect(page.get_by_role("row", name="Cy Example")).to_contain_text("12.5")
    expect(page.get_by_role("row", name="Di Example")).not_to_contain_text("missing")
    look(page, "decided")
    rows = (folder / "dice-class/overrides.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [row.rpartition(",")[0] for row in rows[1:]] == [
        '0103,"12,5"," =Come and see me, please",',
        "0104,,,moodle.zip/Nobody Known_19_assignsubmission_file_/notes.xlsx",
    ]

    drop(page, "gradebook", "mine.csv", b"id,name,Lab\n0101,Ada Example,\n0103,Cy Example,\n")
    expect(page.get_by_role("progressbar")).to_be_visible()
    rows = csv.reader(downloaded(page, "Download the gradebook").decode("utf-8-sig").splitlines())
    assert [row[-1] for row in rows][1:] == ["100", "12.5"]
    feedback = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download the feedback"))).namelist()
    assert any(name.startswith("Ada Example_11_assignsubmission_file_/") for name in feedback)


def test_check_a_table_and_correct_a_role(page, folder):
    page.get_by_role("link", name="Check a table").click()
    look(page, "check")
    drop(page, "table", "empty.csv", b"")
    expect(page.get_by_role("alert")).to_contain_text("is empty")
    page.get_by_role("link", name="Go back").click()
    drop(page, "table", "mine.csv", SLIDES.replace(b"15,16,3", b"15,16,8"))
    expect(page.get_by_role("heading", name="1 wrong cell")).to_be_visible()
    page.locator("td.wrong").click()
    expect(page.locator(".why")).to_contain_text("G6")
    look(page, "checked")
    copy = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download a coloured copy")))
    assert "should be 3" in copy.active["G6"].comment.text
    page.get_by_label("Role of column G").select_option("ignore")
    expect(page.get_by_label("Role of column G")).to_have_class("stated")
    expect(page.locator("td.wrong")).to_have_count(0)


def test_solve_a_queue(page, folder):
    page.get_by_role("link", name="Solve a queue").click()
    page.get_by_label("Arrival rate").fill("4")
    expect(page.get_by_role("alert")).to_contain_text("unstable")
    page.get_by_label("Servers").fill("2")
    page.get_by_label("Longer than").fill("1")
    expect(page.get_by_role("row", name="Lq")).to_contain_text("1.06667")  # 16/15
    expect(page.get_by_role("img", name="How many are in the system")).to_be_visible()
    look(page, "solve")
    assert openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download a live calculator"))).sheetnames
    page.get_by_label("Capacity").fill("../x")
    expect(page.get_by_role("alert")).to_contain_text("Capacity: give a whole number")


def test_quit_ends_the_server(page, tmp_path):
    with serving(tmp_path) as (address, process):
        page.goto(address)
        page.get_by_role("button", name="Quit").click()
        expect(page.get_by_role("heading")).to_have_text("tablegen has stopped")
        assert process.wait(30) == 0
