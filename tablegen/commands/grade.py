"""tablegen.grade"""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from tablegen.classroom.assigning.delivery import FILES as DELIVERY_FILES
from tablegen.classroom.assignment.stored import FILE_NAME, read_assignment
from tablegen.classroom.examining.attempts import Settler, handed_in_by_another
from tablegen.classroom.examining.batch import examine_all
from tablegen.classroom.examining.examiner import Examined, Examiner, HandoutExaminer, Job, job_for
from tablegen.classroom.examining.pairs import Pair, find_pairs
from tablegen.classroom.examining.results import ClassResults, Result
from tablegen.classroom.examining.submissions import Submission, list_submissions
from tablegen.classroom.output_folder import OutputFolder
from tablegen.classroom.people.students import Directory, file_stems
from tablegen.classroom.returning import overrides as teachers
from tablegen.classroom.returning.gradebook import Gradebook
from tablegen.classroom.returning.gradescope import gradescope_results, gradescope_sender
from tablegen.classroom.returning.output_files import REPORT, RESULTS, output_files
from tablegen.classroom.returning.uploads import GRADES
from tablegen.classroom.systems.roster import read_roster
from tablegen.commands.load import ScenarioLike, load
from tablegen.errors import Command, FileError, InputError, Sentence, Setting
from tablegen.files import write_whole
from tablegen.language import speaking
from tablegen.scenario.model import AnyScenario

PathLike: TypeAlias = str | os.PathLike[str]
# What an assignment's folder holds, in case the submissions are in it too.
_NO_SUBMISSIONS = ("keys", "handouts", teachers.FILE_NAME, *DELIVERY_FILES)


def grade(
    assignment: ScenarioLike,
    submissions: PathLike,
    output: PathLike,
    *,
    gradebook: PathLike | None = None,
    column: str | None = None,
    roster: PathLike | None = None,
    columns: str | Mapping[str, str] | None = None,
    gradescope: PathLike | None = None,
    arrival_rate: float | str | None = None,
    service_rate: float | str | None = None,
    encoding: str | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Grade a folder, a zip or one file, write the results into `output`, and return results.json's content.

    `assignment` is the folder that `assign` wrote, or a scenario for tables that students laid out
    themselves; `roster` goes with the latter, as do the roles in `columns`, given as to `check`, and the
    rates with its notation. `gradebook` is a course system's export to fill in, in its `column`.
    `gradescope` is where to write one student's results.
    `encoding` is that of text files that are not Unicode. `force` replaces outputs that were edited.
    """
    source, out = Path(submissions), OutputFolder(Path(output), force=force)
    folder = _assignment_folder(assignment)
    _refuse_a_column_alone(column, gradebook)
    _refuse_to_write_among(source, out.path)
    _refuse_rates_for(folder, arrival_rate, service_rate)
    ours = [out.path, *(folder / name for name in _NO_SUBMISSIONS if folder)]
    files = _submissions(source, [*ours, *map(Path, filter(None, (gradebook, roster)))], encoding, gradescope)
    if folder:
        lab = _with_handouts(folder, files, roster, columns)
    else:
        scenario = load(assignment, arrival_rate=arrival_rate, service_rate=service_rate, encoding=encoding)
        lab = _free_form(scenario, files, roster or gradebook, columns, encoding)
    title, points = lab.scenario.title, lab.scenario.lab.points
    book = Gradebook(Path(gradebook), column, title, points, encoding) if gradebook else None
    out.refuse_edited([GRADES, REPORT, RESULTS, *([book.file_name] if book else [])])
    overrides_path = (folder or out.path) / teachers.FILE_NAME
    with speaking(lab.examiner.language):
        graded = _graded(lab, overrides_path, encoding, progress)
        if gradescope:
            write_whole(Path(gradescope), gradescope_results(graded.results), force=True)
        out.replace_all(output_files(graded, book, lab.system))
        if not overrides_path.exists():
            with suppress(FileError):
                write_whole(overrides_path, teachers.EMPTY)
        return graded.as_json()


def _refuse_a_column_alone(column: str | None, gradebook: PathLike | None) -> None:
    if column and not gradebook:
        raise InputError(
            Sentence(Setting("column"), " names a column of the gradebook."),
            Sentence(
                "Add ",
                Setting("gradebook"),
                " FILE, or leave it out.",
                otherwise="Add a gradebook, or leave it out.",
            ),
        )


def _refuse_to_write_among(submissions: Path, output: Path) -> None:
    if submissions.is_dir() and submissions.resolve() in (output.resolve(), output.resolve() / "feedback"):
        raise InputError(
            "holds the submissions, which are never changed.",
            Sentence("Give another folder with ", Setting("output"), "."),
            file=output,
        )


def _refuse_rates_for(folder: Path | None, *rates: float | str | None) -> None:
    if folder and any(rate is not None for rate in rates):
        raise InputError(
            "has its scenario already.",
            Sentence("Leave out ", Setting("arrival_rate"), " and ", Setting("service_rate"), "."),
            file=folder,
        )


def _submissions(
    source: Path, skip: list[Path], encoding: str | None, gradescope: PathLike | None
) -> list[Submission]:
    """On Gradescope, all the files are those of the one student whom it names."""
    files = [replace(file, encoding=encoding) for file in list_submissions(source, skip)]
    if gradescope and (sender := gradescope_sender(source)):
        return [replace(file, sender=sender) for file in files]
    return files


@dataclass
class _Lab:
    scenario: AnyScenario
    examiner: Examiner
    directory: Directory
    jobs: list[Job]
    stems: dict[str, str]
    compare: Callable[[Sequence[Result]], list[Pair]]  # the students' work with each other's
    system: str  # that the roster came from
    notes: list[str] = field(default_factory=list)


def _assignment_folder(assignment: ScenarioLike) -> Path | None:
    if isinstance(assignment, AnyScenario):
        return None
    path = Path(assignment)
    if path.name == FILE_NAME:
        return path.parent
    return path if os.path.isdir(path) else None


def _with_handouts(folder: Path, files: list[Submission], roster: PathLike | None, columns: object) -> _Lab:
    if columns:
        raise InputError(
            "has handouts, whose columns are known.",
            Sentence("Leave out ", Setting("columns"), "."),
            file=folder,
        )
    if roster:
        raise InputError(
            f"{folder} has its students already.",
            Sentence("To add some, run '", Command("assign"), "' again."),
            option="roster",
        )
    assignment = read_assignment(folder)
    jobs = [job_for(file, assignment.directory) for file in files]
    stems = {variant.id: variant.file for variant in assignment.variants.values()}

    def compare(results: Sequence[Result]) -> list[Pair]:
        traits = {
            result.student.id: result.traits for result in results if result.student.id and result.submission
        }
        return find_pairs(traits, assignment.directory.students, lambda id_: assignment.task(id_).key)

    examiner = HandoutExaminer(assignment)
    return _Lab(assignment.scenario, examiner, assignment.directory, jobs, stems, compare, assignment.system)


def _free_form(
    scenario: AnyScenario,
    files: list[Submission],
    roster: PathLike | None,
    columns: str | Mapping[str, str] | None,
    encoding: str | None,
) -> _Lab:
    from tablegen.classroom.examining.free_tables import (
        FreeTableExaminer,
        flag_same_numbers,
        senders_as_students,
    )

    notes: list[str] = []
    system = ""
    if roster:
        listed = read_roster(Path(roster), encoding)
        directory, notes, system = Directory(listed.students), listed.notes, listed.system
        jobs = [job_for(file, directory) for file in files]
    else:
        directory, jobs = senders_as_students(files)
    examiner, stems = FreeTableExaminer(scenario, directory, columns), file_stems(list(directory.students))

    def compare(results: Sequence[Result]) -> list[Pair]:
        flag_same_numbers(results)
        return []

    return _Lab(scenario, examiner, directory, jobs, stems, compare, system, notes)


def _graded(
    lab: _Lab, overrides_path: Path, encoding: str | None, progress: Callable[[int, int], None] | None
) -> ClassResults:
    """Marks every file, settles whose it is, and applies the teacher's decisions."""
    points = lab.scenario.lab.points
    decisions = teachers.read_overrides(overrides_path, points, encoding, lab.notes)
    nobodys = teachers.disowned(decisions, lab.directory)
    overrides = teachers.by_student([row for row in decisions if row not in nobodys], lab.directory)
    jobs = teachers.with_chosen_files(lab.jobs, overrides, nobodys, lab.notes)
    settler = Settler(lab.directory, points, _examined(lab.examiner, jobs, progress))
    results = settler.results()
    pairs = lab.compare(results)
    _hold_for_review(results, pairs)
    _finish(results, lab.stems, overrides)
    return ClassResults(
        lab.scenario.title, points, results, overrides_path, settler.ignored, lab.notes, pairs
    )


def _examined(
    examiner: Examiner, jobs: list[Job], progress: Callable[[int, int], None] | None
) -> list[Examined]:
    examined = examine_all(examiner, jobs, progress)
    again = handed_in_by_another(examined)
    for place, file in zip(again, examine_all(examiner, list(again.values())), strict=True):
        examined[place] = file
    return examined


def _hold_for_review(results: list[Result], pairs: list[Pair]) -> None:
    """Work with someone else's values in it waits for the teacher."""
    by_id = {result.student.id: result for result in results}
    for pair in pairs:
        for id_, evidence in pair.to_review.items():
            by_id[id_].status = "review"
            by_id[id_].remarks.append(evidence)


def _finish(results: list[Result], stems: dict[str, str], overrides: dict[str, teachers.Override]) -> None:
    strays = [result for result in results if not result.student.id]
    spare = file_stems([f"unknown-{number}" for number in range(1, len(strays) + 1)], stems.values())
    for result, stem in zip(strays, spare.values(), strict=True):
        result.stem = stem
    for result in results:
        result.stem = result.stem or stems[result.student.id]
        if result.student.id in overrides:
            overrides[result.student.id].apply(result)
