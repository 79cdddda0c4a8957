"""Each student's outcome, and the class's."""

import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import permutations
from pathlib import Path
from typing import Any, Literal

from tablegen.classroom.examining.pairs import Pair
from tablegen.classroom.examining.submissions import Submission
from tablegen.classroom.examining.traits import Traits
from tablegen.classroom.people.students import Student
from tablegen.grading.marks import Marks, Untried
from tablegen.grading.mistakes import plain

FORMAT = 1
BUG_REPORT = "bug-report.txt"
Status = Literal["graded", "review", "missing", "unreadable"]
STATUSES: tuple[Status, ...] = ("graded", "review", "unreadable", "missing")


class Aside(str):
    """A remark that only informs the teacher, and is no reason for review."""

    __slots__ = ()


@dataclass
class Result:
    student: Student  # with an empty id where the work has no known owner
    status: Status
    max_score: float
    score: float | None = None
    marks: Marks = field(default_factory=lambda: Marks([]))
    submission: Submission | None = None
    copy: tuple[bytes, str] | None = None  # the annotated workbook, and its name's ending
    notes: list[str] = field(default_factory=list)  # the student sees these too
    remarks: list[str] = field(default_factory=list)  # for the teacher alone: causes and evidence
    comment: str = ""
    overridden: bool = False
    stem: str = ""  # of the feedback files
    trace: str = ""  # of a fault of ours on this file
    other_files: list[str] = field(default_factory=list)  # theirs, which do not count
    traits: Traits = field(default_factory=Traits)

    @property
    def has_feedback(self) -> bool:
        return self.submission is not None or self.overridden

    @property
    def is_only_untried(self) -> bool:
        """Whether it waits for the teacher only because formulas could not be tried."""
        reasons = [remark for remark in self.remarks if not isinstance(remark, Aside)]
        has_a_score = self.status == "review" and self.score is not None
        return has_a_score and bool(reasons) and all(isinstance(reason, Untried) for reason in reasons)

    @property
    def fingerprint(self) -> str:
        return self.submission.fingerprint if self.submission else "no-file"

    def as_json(self) -> dict[str, Any]:
        unearned = self.marks.unearned
        return {
            "id": self.student.id,
            "name": self.student.name,
            "status": self.status,
            "score": plain(self.score),
            "max_score": plain(self.max_score),
            "mistakes": [mistake.as_json() for mistake in self.marks.mistakes],
            "formula_faults": [fault.as_json() for fault in self.marks.formula_faults],
            "carried": [{"sheet": sheet, "cell": cell} for sheet, cell in self.marks.carried],
            "unearned": [{"sheet": sheet, "cell": cell} for sheet, cell in unearned.cells]
            if unearned
            else [],
            "causes": [
                {"title": cause.title, "cells": cause.places, "cost": plain(round(cause.cost, 2))}
                for cause in self.marks.causes
            ]
            + (
                [{"title": unearned.title, "cells": unearned.places, "cost": plain(round(unearned.cost, 2))}]
                if unearned
                else []
            ),
            "parts": [
                {
                    "name": part.name,
                    "score": plain(round(part.score, 2)),
                    "max_score": plain(round(part.max_score, 2)),
                }
                for part in self.marks.parts
            ],
            "file": self.submission.name if self.submission else None,
            "fingerprint": self.fingerprint,
            "other_files": self.other_files,
            "feedback": self.stem if self.has_feedback else None,
            "late": bool(self.submission and self.submission.sender.late),
            "overridden": self.overridden,
            "untried": self.is_only_untried,
            "comment": self.comment,
            "notes": self.remarks + self.notes,
        }


@dataclass
class ClassResults:
    title: str
    max_score: float
    results: list[Result]
    overrides: Path
    ignored: list[str] = field(default_factory=list)  # files that are nobody's work, each with the cause
    notes: list[str] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)  # to return the marks and the feedback

    def __post_init__(self) -> None:
        """Each of a pair gets a remark, so that the one who was copied from shows it too."""
        by_id = {result.student.id: result for result in self.results}
        for pair in self.pairs:
            for student, other in permutations(pair.students):
                if (result := by_id[student.id]).status != "review":
                    result.remarks.append(Aside(f"Paired with {other} under “Work that is alike”."))

    def bug_report(self) -> dict[str, bytes]:
        """The file of tracebacks, if there are any. It names no student, so that it can be sent on."""
        traces = dict.fromkeys(result.trace for result in self.results if result.trace)
        versions = (
            f"tablegen {version('tablegen-labs')}, Python {platform.python_version()}, {platform.system()}"
        )
        return {BUG_REPORT: "\n\n".join([versions, *traces]).encode(errors="replace")} if traces else {}

    def as_json(self) -> dict[str, Any]:
        students = [result.as_json() for result in self.results]
        return {
            "format": FORMAT,
            "title": self.title,
            "students": students,
            "ignored": self.ignored,
            "notes": self.notes,
            "pairs": [pair.as_json() for pair in self.pairs],
            "steps": self.steps,
        }
