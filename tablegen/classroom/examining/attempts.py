"""From examined files to one result for each student: whose each file is, and which of several counts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cmp_to_key

from tablegen.classroom.examining.examiner import Examined, Job
from tablegen.classroom.examining.results import BUG_REPORT, Aside, Result
from tablegen.classroom.people.students import Directory, Student
from tablegen.errors import Message, Sentence, TextFile
from tablegen.language import tr

# Copying or unpacking a folder gives its files nearly the same time, in no useful order.
_SAME_MOMENT_SECONDS = 3
_OUR_FAULT = (
    "tablegen failed on this file. That is a fault in tablegen, not in the student's work. "
    f"Please send {BUG_REPORT}, from the folder of results, with a bug report."
)
_NAME_ITS_OWNER = Message(
    "",
    Sentence(
        "If you know whose it is, name it in the file column of ",
        TextFile("overrides.csv"),
        ".",
        otherwise="If you know whose it is, choose its owner.",
    ),
)


def handed_in_by_another(files: Sequence[Examined]) -> dict[int, Job]:
    """Files to mark again under another owner, by their places.

    Such a file is a second copy of Ada's workbook, say, but is named for Badr, who handed in no other.
    """
    owners = [file.owner for file in files if file.is_of_the_lab]
    jobs = {}
    for place, file in enumerate(files):
        named = file.job.named
        if (
            named
            and not file.job.owner
            and named not in owners
            and file.owner
            and owners.count(file.owner) > 1
        ):
            jobs[place] = replace(file.job, owner=named)
            owners.remove(file.owner)
    return jobs


def _later(first: Examined, second: Examined) -> int:
    one, other = first.job.submission, second.job.submission
    apart = abs(one.saved - other.saved) > _SAME_MOMENT_SECONDS
    recorded = bool(first.modified and second.modified)
    numbered = (
        one.sender.system == other.sender.system
    )  # A file sent by other means has no place in its order.
    left, right = (
        (s.sender.attempt * numbered, s.saved * apart, file.modified * recorded, s.saved, len(s.name), s.name)
        for s, file in ((one, first), (other, second))
    )
    return (left > right) - (left < right)


class Settler:
    def __init__(self, directory: Directory, points: float, files: Sequence[Examined]) -> None:
        self._directory, self._points = directory, points
        self.ignored: list[str] = []
        self._files: dict[str | None, list[Examined]] = {}
        for file in sorted(files, key=cmp_to_key(_later)):
            self._files.setdefault(file.owner, []).append(file)

    def results(self) -> list[Result]:
        strays = self._files.get(None, [])
        results = [self._result(student, strays) for student in self._directory.students.values()]
        for file in strays:
            if (
                file.is_of_the_lab
                or file.job.submission.is_named_as_workbook
                or file.job.submission.sender.system
            ):
                results.append(self._stray(file))
            else:
                self.ignored.append(_why_not_marked(file))
        return results

    def _stray(self, file: Examined) -> Result:
        submission = file.job.submission
        result = Result(Student("", submission.name), "review", self._points, submission=submission)
        whose = (
            f"It holds the workbook of {self._directory.students[file.owner]}, as does another sender's file."
            if file.owner
            else "Nothing in the file or its name matches a student."
        )
        if file.trace:
            whose, result.trace = _OUR_FAULT, file.trace
        result.remarks = [remark for remark in (whose, file.unreadable, _NAME_ITS_OWNER) if remark]
        return result

    def _result(self, student: Student, strays: list[Examined]) -> Result:
        files = self._own_files(student, strays)
        if not files:
            return Result(student, "missing", self._points)
        attempts, untouched = _attempts(files)
        workbooks = [file for file in files if file.job.submission.is_named_as_workbook]
        chosen = (attempts or workbooks or files)[-1]
        result = self._result_of(student, chosen, untouched)
        if not chosen.unreadable:
            result.remarks += self._doubts(student, chosen, files)
            result.status = "review" if result.remarks else "graded"
        self._tell_of_others(result, chosen, files, attempts)
        others = [file for file in self._files[student.id] if file is not chosen and file not in strays]
        result.other_files = [file.name for file in others]
        result.remarks += _better_than_chosen(
            [file for file in others if file not in files], result.score or 0
        )
        return result

    def _result_of(self, student: Student, chosen: Examined, untouched: list[Examined]) -> Result:
        """As far as the file that counts tells by itself."""
        marks = chosen.marks
        result = Result(student, "graded", self._points, None, marks, chosen.job.submission, chosen.copy)
        result.notes, result.remarks = list(marks.notes), list(marks.doubts)
        result.trace, result.traits = chosen.trace, chosen.traits
        for file in untouched:
            result.notes.append(
                tr(
                    "The later {empty} has nothing filled in, so {file} counts.",
                    empty=file.name,
                    file=chosen.name,
                )
            )
        if chosen.trace and (not marks.parts or marks.doubts):
            result.remarks.insert(0, _OUR_FAULT)
        if chosen.unreadable:
            result.status = "unreadable"
            result.notes.append(chosen.unreadable)
        elif marks.parts:
            result.score = marks.score
        elif not result.remarks:
            result.remarks.append(f"The lab's tables were not found in {chosen.name}.")
        return result

    def _own_files(self, student: Student, strays: list[Examined]) -> list[Examined]:
        """Two senders in a course system are two people, even if the roster knows them by other names."""
        files = self._files.get(student.id, [])
        if chosen := [file for file in files if file.job.chosen]:
            self.ignored += [f"{file.name}: you chose another." for file in files if not file.job.chosen]
            return chosen
        certain = [file for file in files if file.job.owner] or files
        sender = certain[0].job.submission.sender if files else None
        others = [
            file
            for file in files
            if sender
            and sender.system
            and not file.job.owner
            and file.job.submission.sender.id not in ("", sender.id)
        ]
        strays += others
        return [file for file in files if file not in others]

    def _doubts(self, student: Student, chosen: Examined, files: list[Examined]) -> list[str]:
        doubts = []
        later = files[files.index(chosen) + 1 :]
        for file in later:
            if file.job.submission.is_named_as_workbook and (file.unreadable or not file.is_of_the_lab):
                cause = _why_not_marked(file)
                doubts.append(f"A later file could not be marked, so an earlier one was. {cause}")
        named = chosen.job.named
        if named and named != student.id and named not in self._files:
            doubts.append(
                f"The file is named for {self._directory.students[named]}, who handed in nothing else."
            )
        if len(files) < len(self._files[student.id]) and not chosen.job.owner:
            doubts.append("Another sender handed in this student's workbook too.")
        return doubts

    def _tell_of_others(
        self, result: Result, chosen: Examined, files: list[Examined], usable: list[Examined]
    ) -> None:
        earlier = [file for file in usable if file is not chosen]
        if earlier:
            result.notes.append(
                tr(
                    "There are {count} attempts; the latest counts: {file}.",
                    count=len(usable),
                    file=chosen.name,
                )
            )
            result.remarks += [
                Aside(f"The earlier {file.name} would score {file.marks.score:g}.")
                for file in earlier
                if file.marks.score > chosen.marks.score
            ]
        named = chosen.job.named
        if named and named != chosen.owner and named in self._files:
            other = self._directory.students[named]
            result.remarks.append(Aside(f"The file is named for {other}, but its content is this student's."))
        if chosen.job.submission.sender.late:
            result.remarks.append(Aside("The course system marks it as late."))
        self.ignored += [_why_not_marked(file) for file in files if file is not chosen]


def _attempts(files: list[Examined]) -> tuple[list[Examined], list[Examined]]:
    """The files that could count, and the empty handouts sent after them by mistake."""
    usable = [file for file in files if file.is_of_the_lab and not file.unreadable]
    worked = [place for place, file in enumerate(usable) if not file.marks.is_untouched]
    end = worked[-1] + 1 if worked else len(usable)
    return usable[:end], usable[end:]


def _better_than_chosen(passed_over: list[Examined], score: float) -> list[str]:
    return [
        Aside(f"You chose the file that counts. Their {file.name} would score {file.marks.score:g}.")
        for file in passed_over
        if file.marks.parts and file.marks.score > score
    ]


def _why_not_marked(file: Examined) -> str:
    cause = "is an earlier attempt" if file.is_of_the_lab else "holds no table of this lab"
    if file.marks.is_untouched:
        cause = "has nothing filled in"
    return file.unreadable or f"{file.name}: {cause}."
