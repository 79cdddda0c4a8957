"""Grading of tables that students laid out themselves, with no handout."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from tablegen.classroom.examining.examiner import Examined, Examiner, Job
from tablegen.classroom.examining.results import Result
from tablegen.classroom.examining.submissions import Submission
from tablegen.classroom.people.students import Directory, Student, some_of
from tablegen.detection.checking import calculate_if_needed
from tablegen.detection.hints import stated_roles
from tablegen.detection.rubrics import rubric_for
from tablegen.detection.scoring import score
from tablegen.grading.calculator_choice import Calculators
from tablegen.grading.marks import Marks
from tablegen.reading import Book
from tablegen.recalculation.cells import NotCalculated
from tablegen.recalculation.workbook import Workbook
from tablegen.scenario.model import AnyScenario

# Fewer numbers than this could agree by chance.
_FEWEST_NUMBERS = 10
_LONGEST_SIGNATURE = 120


class FreeTableExaminer(Examiner):
    def __init__(
        self, scenario: AnyScenario, directory: Directory, columns: str | Mapping[str, str] | None = None
    ) -> None:
        self._rubric, self._directory, self._columns = rubric_for(scenario), directory, stated_roles(columns)

    def examine(self, examined: Examined, workbook: Workbook) -> None:
        book, setback = workbook.book, examined.job.setback
        examined.owner = examined.owner or self._signed_by(book)
        try:
            if book.uncalculated and examined.job.calculators is not Calculators.BOTH:
                raise NotCalculated(setback.cause if setback else "")
            notes = calculate_if_needed(workbook)
        except NotCalculated as error:
            doubt = f"The file stores no values and could not be calculated ({error}). Open it and save it."
            examined.marks, examined.is_of_the_lab = Marks([], doubts=[doubt]), True
            return
        marks = score(workbook, self._rubric, examined.job.calculators, self._columns)
        marks.notes += notes
        # A zero that the scorer doubts, as when it finds no table, is no score.
        examined.is_of_the_lab = bool(marks.parts)
        examined.marks = marks if marks.score or not marks.doubts else Marks([], doubts=marks.doubts)

    def _signed_by(self, book: Book) -> str | None:
        """The one student whose name or id is written in words on a sheet, as in "Name: Ada Example"."""
        texts = {value for sheet in book.sheets for value in sheet.values.values() if isinstance(value, str)}
        worded = (text for text in texts if len(text) < _LONGEST_SIGNATURE and any(map(str.isalpha, text)))
        ids = {student.id for student in map(self._directory.in_text, worded) if student}
        return ids.pop() if len(ids) == 1 else None


def senders_as_students(submissions: Sequence[Submission]) -> tuple[Directory, list[Job]]:
    """With no roster, a student is a course system's sender, a folder, or else a file."""
    paths = [PurePosixPath(submission.name) for submission in submissions]
    # The folder that holds them all is nobody's name.
    shared = next(
        (n for n, parts in enumerate(zip(*(p.parts for p in paths), strict=False)) if len(set(parts)) > 1), -1
    )
    students: dict[str, Student] = {}
    jobs = []
    for submission, path in zip(submissions, paths, strict=True):
        sender, own = submission.sender, path.parts[shared]
        name = PurePosixPath(own).stem if own == path.name or own.lower().endswith(".zip") else own
        student = (
            Student(sender.id, "" if sender.system == "Blackboard" else sender.name)
            if sender.system
            else Student(name, "")
        )
        if sender.system or submission.is_named_as_workbook or path.suffix.lower() in (".csv", ".tsv"):
            students.setdefault(student.id, student)
        jobs.append(Job(submission, student.id, student.id))
    return Directory(students.values()), [
        job if job.owner in students else replace(job, owner=None, named=None) for job in jobs
    ]


def flag_same_numbers(results: Sequence[Result]) -> None:
    """Students who drew their own numbers should not have the same ones."""
    groups: dict[tuple[float, ...], list[Result]] = {}
    for result in results:
        if len(result.marks.fingerprint) >= _FEWEST_NUMBERS and len(set(result.marks.fingerprint)) > 2:
            groups.setdefault(result.marks.fingerprint, []).append(result)
    for group in groups.values():
        for result in group if len(group) > 1 else ():
            others = some_of(other.student for other in group if other is not result)
            result.status = "review"
            result.remarks.append(f"Its drawn values are the same as those of {others}.")
