"""What an assignment's folder holds so far: submissions, results and decisions. Nothing is kept in memory."""

import json
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from tablegen.classroom.assigning import delivery
from tablegen.classroom.assignment.stored import FILE_NAME, Assignment, read_assignment
from tablegen.classroom.returning import output_files as writing
from tablegen.classroom.returning import overrides, stored_messages
from tablegen.classroom.returning.pages import score_bands
from tablegen.commands.page.drawings import Drawing, bar_chart

ASSIGNMENT_FILE = FILE_NAME
SUBMISSIONS, SET_ASIDE, RESULTS, GRADEBOOKS = "submissions", "set-aside", "results", "gradebooks"
_NEED_A_LOOK = ("review", "unreadable")
_EMPTY_FILE_SECONDS = 2  # the first grading leaves an empty overrides.csv just after its results


def _json(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return dict(json.loads(path.read_bytes()))
    return {}


class AssignmentFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        self.settings_file = path / "grading.json"  # the gradebook, its column and the encoding last chosen
        self._results = path / RESULTS / writing.RESULTS

    @cached_property
    def assignment(self) -> Assignment:
        return read_assignment(self.path)

    @property
    def files_to_hand_out(self) -> list[str]:
        return [name for name in delivery.FILES if (self.path / name).is_file()]

    @property
    def steps_to_hand_out(self) -> list[str]:
        return delivery.steps_to_hand_out(self.assignment.system, self.path)

    @property
    def other_ways_to_hand_out(self) -> list[str]:
        return [
            way for way in delivery.other_ways_to_hand_out(self.path) if way not in self.steps_to_hand_out
        ]

    @property
    def settings(self) -> dict[str, str]:
        return _json(self.settings_file)

    @property
    def submissions(self) -> list[Path]:
        return self._files(SUBMISSIONS)

    @property
    def set_aside(self) -> list[Path]:
        return self._files(SET_ASIDE)

    def _files(self, within: str) -> list[Path]:
        return sorted(path for path in (self.path / within).glob("*") if path.name[0] != ".")

    @property
    def work(self) -> Path:
        """What is graded."""
        return self.submissions[0] if len(self.submissions) == 1 else self.path / SUBMISSIONS

    @cached_property
    def results(self) -> dict[str, Any]:
        """results.json, with each note as the message that it was."""
        results, stored = _json(self._results), _json(self._results.with_name(stored_messages.FILE_NAME))
        for part in (results, *results.get("students", ())):
            for key in {"notes", "ignored"} & part.keys():
                part[key] = [stored_messages.restored(note, stored) for note in part[key]]
        return results

    @property
    def students(self) -> list[dict[str, Any]]:
        return list(self.results.get("students", ()))

    @property
    def gradebook(self) -> str:
        return next((path.name for path in (self.path / RESULTS).glob("gradebook.*")), "")

    @property
    def has_paper(self) -> bool:
        return (self.path / "paper" / "handouts.html").exists()

    @cached_property
    def decisions(self) -> list[overrides.Override]:
        return overrides.read_overrides(
            self.path / overrides.FILE_NAME,
            self.students[0]["max_score"],
            self.settings.get("encoding") or None,
            [],
        )

    @cached_property
    def is_out_of_date(self) -> bool:
        """Whether something that grading reads has changed since."""
        if not self.students:
            return False
        read = [self.path / FILE_NAME, self.path / SUBMISSIONS, self.settings_file]
        graded = self._results.stat().st_mtime
        limits = dict.fromkeys(read, graded)
        limits[self.path / overrides.FILE_NAME] = graded + (0 if self.decisions else _EMPTY_FILE_SECONDS)
        return any(path.exists() and path.stat().st_mtime > limit for path, limit in limits.items())

    @property
    def scores(self) -> list[float]:
        """Of the graded work."""
        return [student["score"] for student in self.students if student["status"] == "graded"]

    @property
    def chart_of_scores(self) -> Drawing:
        bands = score_bands(self.scores, self.students[0]["max_score"])
        bars = {start: float(count) for start, count in bands}
        return bar_chart("histogram", "Scores", "Score, from", "Students", bars)

    def places_of(self, ids: list[str]) -> list[int]:
        return [place for place, student in enumerate(self.students) if student["id"] in ids]

    def decision_on(self, student: dict[str, Any]) -> overrides.Override | None:
        return next((one for one in self.decisions if one.id == student["id"]), None)

    @cached_property
    def undecided(self) -> list[int]:
        """The places in `students` of those who need a look."""
        return [place for place, one in enumerate(self.students) if self.status_of(one) in _NEED_A_LOOK]

    def status_of(self, student: dict[str, Any]) -> str:
        """One who needed a look is "decided" from the teacher's decision until the next grading."""
        if student["status"] in _NEED_A_LOOK and self.is_out_of_date:
            if student.get("untried") and any(one.is_for_all_untried for one in self.decisions):
                return "decided"
            for one in self.decisions:
                is_scored = (one.accepts or one.score is not None) and one.is_for(
                    student.get("fingerprint", "")
                )
                if is_scored if one.id == student["id"] else one.file and one.file == student["file"]:
                    return "decided"
        return str(student["status"])

    def copy_of(self, student: dict[str, Any]) -> Path | None:
        """Their workbook with its cells coloured."""
        copies = (self.path / RESULTS / "feedback").glob("*.xl*")
        return next((path for path in copies if path.stem == student.get("feedback")), None)
