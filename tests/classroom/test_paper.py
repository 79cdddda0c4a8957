"""Labs on paper, printed by Chromium."""

import re

import pytest

import tablegen
from tablegen.errors import InputError
from tablegen.scenario.validation import validate
from tests.support.fonts import USUAL_FONTS, require_font

_CUT_TEXTS = """cells => cells.filter(cell => {
    const text = document.createRange();
    text.selectNodeContents(cell);
    const isWider = text.getBoundingClientRect().width > cell.getBoundingClientRect().width;
    return isWider || cell.scrollWidth > cell.clientWidth + 1;
}).map(cell => cell.textContent)"""


def _sheets(page, size):
    is_wide = "size: landscape" in page.content()
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=size, landscape=is_wide)))


def _assert_fits(page):
    assert _sheets(page, "A4") == _sheets(page, "Letter") == page.locator("section").count() <= 2
    assert page.locator("td, th").evaluate_all(_CUT_TEXTS) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("template", "language"),
    [
        ("grocery", "en"),
        ("network", "en"),
        ("classes", "es"),
        ("bank", "ar"),
        ("mm1", "pt"),
        ("inventory", "en"),
    ],
)
def test_a_lab_takes_at_most_two_sheets_and_no_cell_is_cut(page, tmp_path, template, language):
    scenario = validate(tablegen.load(template).data() | {"language": language})
    for student in (True, False):
        page.goto(tablegen.generate(scenario, tmp_path / f"{student}.html", student=student).as_uri())
        _assert_fits(page)


@pytest.mark.slow
@pytest.mark.parametrize("font", USUAL_FONTS)
def test_a_lab_fits_in_any_usual_font(page, tmp_path, font):
    require_font(font)
    in_capitals = tablegen.load("inventory").data()
    for column in in_capitals["columns"]:
        column["title"] = column["title"].upper()
    # Broad headings, long numbers, and two full sheets.
    labs = [("inventory", True), (validate(in_capitals), True), ("capacity", False), ("grocery", True)]
    for place, (scenario, student) in enumerate(labs):
        page.goto(tablegen.generate(scenario, tmp_path / f"{place}.html", student=student).as_uri())
        page.add_style_tag(content=f'body {{ font-family: "{font}"; }}')
        _assert_fits(page)


@pytest.mark.slow
def test_each_student_has_their_own_exam_and_key(page, tmp_path):
    (roster := tmp_path / "roster.csv").write_text("id,name\n1,<b>First</b>\n2,Second\n")
    tablegen.assign("grocery", roster, tmp_path / "lab", paper=True)
    tables = {}
    for name in ("handouts", "keys"):
        page.goto((tmp_path / "lab" / "paper" / f"{name}.html").as_uri())
        assert _sheets(page, "A4") == 4
        assert "<b>First</b>" in page.locator("header").first.inner_text()
        tables[name] = [
            [row.locator("td").all_inner_texts() for row in table.locator("tr:has(td)").all()[:6]]
            for table in page.locator("table:has-text('Waiting Time')").all()
        ]
    assert tables["keys"][0] != tables["keys"][1]
    for handout, key in zip(*tables.values(), strict=True):
        assert [[row[0], row[1], row[4]] for row in key] == [[row[0], row[1], row[4]] for row in handout]
        assert not any(cell for row in handout for cell in (*row[2:4], *row[5:]))
        free = 0
        for _, _, _, arrival, _, service, begin, end, *_ in key:
            assert (int(begin), int(end)) == (max(free, int(arrival)), int(begin) + int(service))
            free = int(end)


def test_the_teacher_is_told_what_had_to_go(tmp_path):
    with_events = validate(tablegen.load("mm1").data() | {"lab": {}})
    told = tablegen.generate(with_events, tmp_path / "a.html").read_text()
    assert "Left out, to fit two sheets: the Events table" in told
    with pytest.raises(InputError, match="the limit is 2"):
        tablegen.generate("mm1", tmp_path / "b.html", customers=200)
