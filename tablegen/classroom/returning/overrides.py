"""The teacher's own decisions, in a small file that grading reads and never rewrites."""

from dataclasses import dataclass, replace
from pathlib import Path

from tablegen.classroom.examining.examiner import Job
from tablegen.classroom.examining.results import Result
from tablegen.classroom.people.students import Directory
from tablegen.classroom.returning.override_rows import COLUMNS, FINGERPRINT, override_rows
from tablegen.classroom.systems.roster import refuse_shortened_id
from tablegen.errors import InputError
from tablegen.typed_numbers import parse_number

FILE_NAME = "overrides.csv"
EMPTY = (",".join(COLUMNS) + "\r\n").encode("utf-8-sig")
NOBODY = "nobody"
UNTRIED = "untried"  # the id of a row for all work that waits only because its formulas could not be tried
ACCEPT = "ok"


@dataclass(frozen=True)
class Override:
    place: str
    id: str
    score: float | None
    accepts: bool  # the calculated score stands
    comment: str
    file: str  # the submission that counts as this student's
    fingerprint: str = ""  # of the work that the score is for; empty if it holds for any
    accepts_untried: bool = False  # the row for UNTRIED is there

    @property
    def is_for_all_untried(self) -> bool:
        return self.id.casefold() == UNTRIED

    def is_for(self, fingerprint: str) -> bool:
        return self.fingerprint in ("", fingerprint)

    def apply(self, result: Result) -> None:
        result.comment = self.comment
        if (
            (self.accepts or self.score is not None)
            and result.submission
            and not self.is_for(result.fingerprint)
        ):
            decided = "accepted the score" if self.score is None else f"gave {self.score:g}"
            result.remarks.insert(0, f"You {decided} before this work came in. Decide again.")
            result.status = "review"
            return
        if self.accepts and result.score is None:
            result.remarks.append(f"{self.place}: there is no calculated score to accept. Give a number.")
            return
        if self.score is not None:
            was = "no score" if result.score is None else f"{result.score:g}"
            result.remarks.append(f"The score is yours, from {FILE_NAME}; the marking gave {was}.")
            result.score, result.overridden = self.score, True
        if self.score is not None or self.accepts or (self.accepts_untried and result.is_only_untried):
            result.status = "graded"


def read_overrides(path: Path, points: float, encoding: str | None, notes: list[str]) -> list[Override]:
    """`points` is the lab's maximum. What the teacher should know of the reading is added to `notes`."""
    if not path.exists() or not path.stat().st_size:
        return []
    overrides = [override_of(place, cells, points) for place, cells in override_rows(path, encoding, notes)]
    notes += [
        f"{one.place}: the score {one.score:g} is above the lab's {points:g} points."
        for one in overrides
        if one.score and one.score > points
    ]
    return overrides


def _score(place: str, typed: str, points: float) -> float | None:
    """In any locale: 7,125 and 7.125 are both a little over 7, unless the lab has thousands of points."""
    readings = (
        {parse_number(typed, mark) for mark in ".,"} if typed[:1] not in "+-" and "%" not in typed else set()
    )
    numbers = sorted(number for number in readings if number is not None)
    if len(numbers) > 1 and numbers[1] <= points:
        raise InputError(
            f"the score '{typed}' can be {numbers[0]:g} or {numbers[1]:g}.",
            "Write it with two decimals or none, and no mark for thousands.",
            file=place,
        )
    return numbers[0] if numbers else None


def override_of(place: str, cells: dict[str, str], points: float) -> Override:
    typed = cells.get("score", "")
    accepts, score = typed.casefold() == ACCEPT, _score(place, typed, points)
    if typed and score is None and not accepts:
        raise InputError(
            f"the score '{typed}' is not a number of points.",
            f"Give the whole score, or {ACCEPT} to accept the calculated one.",
            file=place,
        )
    id_, comment, file, fingerprint = (cells.get(name, "") for name in ("id", "comment", "file", FINGERPRINT))
    return Override(place, id_, score, accepts, comment, file, fingerprint)


def by_student(overrides: list[Override], directory: Directory) -> dict[str, Override]:
    """The row for UNTRIED, if there is one, is passed on to every student."""
    found: dict[str, Override] = {}
    for_all = [row for row in overrides if row.is_for_all_untried and not directory.by_id(row.id)]
    for override in (row for row in overrides if row not in for_all):
        student = directory.by_id(override.id) if override.id else None
        if student is None:
            refuse_shortened_id(override.place, override.id)
            raise InputError(
                f"no student has the id '{override.id}'.", "Copy it from grades.csv.", file=override.place
            )
        if found.setdefault(student.id, override) is not override:
            raise InputError(f"{student} already has a row.", "Keep one of the two.", file=override.place)
    for row in for_all:
        if not row.accepts or row.comment or row.file:
            raise InputError(
                f"the id {UNTRIED} stands for many students.",
                f"Give it the score {ACCEPT}, and no comment or file.",
                file=row.place,
            )
        no_decision = replace(row, accepts=False)
        found = {
            id_: replace(found.get(id_, no_decision), accepts_untried=True) for id_ in directory.students
        }
    return found


def disowned(overrides: list[Override], directory: Directory) -> list[Override]:
    """The rows that say that a file is nobody's."""
    return [
        one for one in overrides if one.file and one.id.casefold() == NOBODY and not directory.by_id(one.id)
    ]


def with_chosen_files(
    jobs: list[Job], overrides: dict[str, Override], nobodys: list[Override], notes: list[str]
) -> list[Job]:
    """The jobs, with each file that the teacher named counting for that student, or left out."""
    jobs = list(jobs)
    for id_, override in overrides.items():
        for place in _places(jobs, override, notes) if override.file else ():
            jobs[place] = replace(jobs[place], owner=id_, named=id_, chosen=True)
    left_out = {place for override in nobodys for place in _places(jobs, override, notes)}
    notes += [f"{jobs[place].submission.name} is left out, as nobody's." for place in sorted(left_out)]
    return [job for place, job in enumerate(jobs) if place not in left_out]


def _places(jobs: list[Job], override: Override, notes: list[str]) -> list[int]:
    """A file keeps its row whether its zip is graded alone or among others."""
    wanted, files = override.file.replace("\\", "/"), [job.submission for job in jobs]
    exact = [at for at, file in enumerate(files) if file.name == wanted]
    places = [at for at, file in enumerate(files) if f"/{file.name}".endswith(f"/{wanted}")]
    places = (
        exact or places or [at for at, file in enumerate(files) if wanted.partition(".zip/")[2] == file.name]
    )
    # One sender's file in several downloads, or one content, is one piece of work.
    if len({files[at].sender if files[at].sender.system else files[at].fingerprint for at in places}) > 1:
        raise InputError(f"several files are named {override.file}.", "Add its folder.", file=override.place)
    if not places:
        notes.append(f"{override.place}: {override.file} is not among the submissions.")
    return places
