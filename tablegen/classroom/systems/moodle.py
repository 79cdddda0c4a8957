"""Moodle: an assignment's download, and its grading worksheet.

Its headings are translated, but their order is fixed: the participant, who they are, the status, the grade,
its maximum or scale, whether it can be changed, when it was handed in, when graded, and the comments.
"""

import re
from dataclasses import replace

from tablegen.classroom.listing import Listing, is_heading
from tablegen.classroom.senders import Sender
from tablegen.classroom.systems.base import Feedback, GradeColumn, System
from tablegen.reading import parse_number

_DOWNLOAD = re.compile(
    r"(?P<prefix>(?P<name>.*)_(?P<id>\d+)_assignsubmission_(?P<plugin>[a-z]+)_?)(?P<file>.*)"
)
# "Participant 123", "Participante123", "Teilnehmer/in123", "参与者123"
_PARTICIPANT = re.compile(r"(\D{3,})([1-9]\d*)")
_MOMENT = re.compile(r"-|(?=.*\d{4})(?=.*\d[:.h]\d\d).*")
_FIRST_PLACE_OF_GRADE = 3  # with blind marking, after the participant and the status


class Moodle(System):
    name = "Moodle"
    exports_one_assignment = True

    def sender(self, name: str) -> Sender | None:
        if not (found := _DOWNLOAD.fullmatch(name)):
            return None
        return Sender(
            self.name,
            _participant(found["id"]),
            found["name"],
            file=found["file"],
            upload_name=found["prefix"] + ("" if found["file"] else "/"),
            is_receipt=found["plugin"] != "file",
        )

    def export(self, table: Listing) -> Listing | None:
        found = [_PARTICIPANT.fullmatch(text) for text in table.column(1)]
        words = {one[1] if one else "" for one in found}
        if len(words) != 1 or not (word := words.pop()) or word.isupper():
            return None
        grade = _grade_column(table)
        if not _is_worksheet(table, word, grade):
            return None
        columns = table.fields_without(1)
        # The status follows the name; with blind marking it comes second itself.
        if not table.has_names and grade and grade > _FIRST_PLACE_OF_GRADE and table.is_distinct(2):
            columns["name"] = [2]
        last = max(table.headings)
        if grade and _moments(table, grade)[-1:] == [last - 1]:
            columns.setdefault("comments", [last])
        spellings = {one[0]: _participant(one[2]) for one in found if one}
        return replace(table, system=self.name, columns=columns | {"participant": [1]}, spellings=spellings)

    def grade_columns(self, listing: Listing) -> list[GradeColumn]:
        if not (column := _grade_column(listing) or next(iter(listing.columns.get("grade", [])), None)):
            return []
        title, stated = listing.headings.get(column, ""), listing.column(column + 1)[0]
        maximum, refusal = parse_number(stated, listing.sheet.decimal), ""
        if "\n" in stated or maximum == 0:
            how = f"on a scale ({', '.join(stated.splitlines())})" if maximum is None else "not at all"
            refusal = (
                f"Moodle grades this assignment {how}, so it takes no points. In the assignment's settings, "
                "set the grade's type to Point, and download the worksheet again."
            )
        return [GradeColumn(column, title, maximum, refusal=refusal)]

    def takes_new_column(self, listing: Listing, *, named: bool) -> bool:
        return False

    def feedback_files(self, sender: Sender, feedback: Feedback) -> dict[str, bytes]:
        return feedback.files(f"{sender.upload_name}feedback")


def _participant(number: str) -> str:
    """Moodle's number for a student in one assignment, kept apart from ids that look the same."""
    return f"Participant {number}"


def _is_worksheet(table: Listing, word: str, grade: int | None) -> bool:
    """`word` stands before each number of the first column, as it may in a plain list of "student7"."""
    is_phrase = bool(re.search(r"[ /]|[^\x00-\x7f]", word))
    if not grade:
        return is_phrase and is_heading(table.headings.get(1, ""), "participant")
    return is_phrase or bool(_moments(table, grade)) or not table.column(grade + 1)[0].isdigit()


def _grade_column(table: Listing) -> int | None:
    """The column before the one that repeats the maximum, or the scale's grades a line each, in every row."""
    with_maximum, with_scale = [], []
    for column in range(_FIRST_PLACE_OF_GRADE, max(table.headings)):
        stated, *others = set(table.column(column + 1))
        if others:
            continue
        if "\n" in stated:
            with_scale.append(column)
        elif _is_number(stated) and all(map(_is_number, filter(None, table.column(column)))):
            with_maximum.append(column)
    # In a class of one, an id number before the grade or an online text after it can look the same.
    return next(iter(with_maximum[-1:] or with_scale), None)


def _is_number(text: str) -> bool:
    return parse_number(text) is not None


def _moments(table: Listing, grade: int) -> list[int]:
    """The columns after the grade that hold when something was last changed."""
    later = (column for column in table.headings if column > grade + 1)
    return [column for column in later if all(map(_MOMENT.fullmatch, table.column(column)))]
