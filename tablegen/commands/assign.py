"""tablegen.assign"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from tablegen.classroom.assigning.delivery import SHARED, delivery_files, steps_to_hand_out
from tablegen.classroom.assigning.enrolling import enrol
from tablegen.classroom.assigning.variants import MAX_CLASS_CELLS, Made, Maker, Order, without_replays
from tablegen.classroom.assignment.format_2 import with_the_rules_handed_out
from tablegen.classroom.assignment.owner_marks import owner_line
from tablegen.classroom.assignment.stored import FILE_NAME, Assignment, Variant, read_assignment
from tablegen.classroom.output_folder import OutputFolder
from tablegen.classroom.people.students import Student, file_stems
from tablegen.classroom.systems.roster import read_roster
from tablegen.commands.load import ScenarioLike, load, naming
from tablegen.errors import FileError, InputError, Sentence, Setting
from tablegen.files import write_whole
from tablegen.scenario.lists import unused_values
from tablegen.scenario.loading import template_names
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.own_notes import own_notes
from tablegen.scenario.second_readings import second_readings
from tablegen.scenario.unused import unused_keys
from tablegen.tables.teachers.run_notes import notes_on_table
from tablegen.workers import Failure, run_all

Progress = Callable[[int, int], None]

_SECONDS_A_STUDENT = 600
_MARKING_KEYS = (
    "points",
    "weights",
    "tolerance",
    "require_formulas",
    "formula_share",
    "event_formulas",
    "show_formulas",
)
_FOLDERS = ("handouts", "keys")
_TEMPLATE_CHANGED = (
    "The template {} has changed since this class was assigned. The class keeps the lab that it was given, "
    "latecomers too. For the new one, assign into another folder."
)


def assign(
    scenario: ScenarioLike,
    roster: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    arrival_rate: float | str | None = None,
    service_rate: float | str | None = None,
    encoding: str | None = None,
    paper: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Write each student a handout and a key into the folder `output`, and shared.xlsx for all of them.

    Run again, it adds the roster's newcomers and changes nobody. `force` writes every file again, and lets a
    different scenario replace the assignment. Returns `students` (each with `id`, `name`, `handout`, `key`
    and `new`), `notes`, and the `steps` to hand the lab out. The rates go with notation such as "M/M/2".
    `encoding` is that of a roster that is not Unicode. `paper` also writes paper/handouts.html and
    paper/keys.html, to be printed.
    """
    loaded = load(scenario, arrival_rate=arrival_rate, service_rate=service_rate, encoding=encoding)
    folder, listed = Path(output), read_roster(Path(roster), encoding)
    if folder.is_file():
        raise FileError("is a file.", Sentence("Give a folder with ", Setting("output"), "."), file=folder)
    notes = list(listed.notes)
    template = scenario if isinstance(scenario, str) and scenario in template_names() else ""
    lab, earlier = _lab_to_assign(loaded, template, folder, notes, force=force)
    with naming(scenario):
        maker = Maker(lab, earlier.scheme if earlier else None)
    notes += maker.giveaways
    _refuse_if_too_large(len(listed.students), maker.cells)
    assignment = replace(earlier, scenario=lab) if earlier else Assignment(lab, maker.scheme)
    assignment.template, assignment.system = (
        template or assignment.template,
        listed.system or assignment.system,
    )
    newcomers = enrol(listed.students, assignment, notes)
    with naming(scenario):
        made = _distinct_variants(maker, _orders(assignment, newcomers, folder, force=force), notes, progress)
        new = _add_variants(assignment, newcomers, made)
        on_paper = _on_paper(assignment) if paper or (folder / "paper" / "keys.html").exists() else {}
    _write(folder, assignment, made, new, force=force)
    for name, content in on_paper.items():
        write_whole(folder / "paper" / name, content, force=True)
    _write_for_delivery(folder, assignment, made, notes)
    if earlier and new and (folder / SHARED).exists():
        notes.append(f"Post the new {SHARED} for those who joined. Copies of the earlier one stay good.")
    students = [
        {"id": variant.id, "name": variant.name, "new": variant.id in new}
        | dict(zip(("handout", "key"), _paths(folder, variant.file), strict=True))
        for variant in assignment.variants.values()
    ]
    return {"students": students, "notes": notes, "steps": steps_to_hand_out(assignment.system, folder)}


def share_again(folder: Path, progress: Progress | None = None) -> dict[str, Any]:
    """Write shared.xlsx and the files beside it for an assignment as it stands. Returns `notes`."""
    assignment, notes = read_assignment(folder), list[str]()
    maker = Maker(assignment.scenario, assignment.scheme)
    made = _distinct_variants(maker, _orders(assignment, [], folder, force=False), notes, progress)
    _write(folder, assignment, made, set(), force=False)
    _write_for_delivery(folder, assignment, made, notes)
    return {"notes": notes}


def _lab_to_assign(
    loaded: AnyScenario, template: str, folder: Path, notes: list[str], *, force: bool
) -> tuple[AnyScenario, Assignment | None]:
    """The scenario that students get, and the assignment in `folder` if they join that."""
    lab = without_replays(loaded)
    if lab != loaded:
        notes.append("The scenario's listed numbers were set aside, so that each student has their own.")
    earlier = read_assignment(folder) if (folder / FILE_NAME).exists() else None
    if earlier and not _has_same_handouts(earlier.scenario, lab):
        if _has_same_handouts(earlier.scenario, as_then := with_the_rules_handed_out(lab, Numbers(lab.seed))):
            lab = as_then
        elif template and template == earlier.template:
            notes.append(_TEMPLATE_CHANGED.format(template))
            lab = earlier.scenario
        else:
            _allow_replacing(folder, notes, force=force)
            earlier = None
    if earlier and earlier.scenario.lab != lab.lab:
        notes.append("The marking now follows the scenario's [lab] table; the handouts are as they were.")
    notes += unused_values(lab) + own_notes(lab) + notes_on_table(lab)
    if isinstance(lab, Scenario):
        notes += [*(unused.note for unused in unused_keys(lab)), *second_readings(lab)]
    if lab.lab.practice:
        notes.append("These handouts are for practice: their hidden cells give every rule away.")
    return lab, earlier


def _refuse_if_too_large(students: int, cells: int) -> None:
    if students * cells > MAX_CLASS_CELLS:
        raise InputError(
            f"asks {students:,} students for {cells:,} cells each; the limit is {MAX_CLASS_CELLS:,} in all.",
            "Use fewer customers, or assign the class in parts.",
            key="lab",
        )


def _orders(assignment: Assignment, newcomers: list[Student], folder: Path, *, force: bool) -> list[Order]:
    """Everyone is worked out again, since shared.xlsx holds them all. Files that exist are not made again."""
    orders = []
    for variant in assignment.variants.values():
        lacks_files = force or not all(path.exists() for path in _paths(folder, variant.file))
        orders.append(Order(variant.student, variant.numbers, lacks_files))
    return orders + [Order(student) for student in newcomers]


def _add_variants(assignment: Assignment, newcomers: list[Student], made: dict[str, Made]) -> set[str]:
    """Returns the newcomers' ids."""
    taken = [variant.file for variant in assignment.variants.values()]
    stems = file_stems([student.id for student in newcomers], taken)
    for student in newcomers:
        assignment.variants[student.id] = Variant(
            id=student.id,
            name=student.name,
            aliases=student.aliases,
            file=stems[student.id],
            numbers=made[student.id].numbers,
        )
    return set(stems)


def _write_for_delivery(
    folder: Path, assignment: Assignment, made: dict[str, Made], notes: list[str]
) -> None:
    everyone = {id_: result.particulars for id_, result in made.items()}
    files, out = delivery_files(assignment, everyone, folder, notes), OutputFolder(folder, force=True)
    notes += out.set_edited_aside(files)
    out.replace_all(files)


def _on_paper(assignment: Assignment) -> dict[str, bytes]:
    from tablegen.classroom.assigning.paper import paper

    tasks = [(assignment.task(one.id).as_printed, one.student) for one in assignment.variants.values()]
    copies = [(task, owner_line(student, task)) for task, student in tasks]
    return {"handouts.html": paper(copies, is_key=False), "keys.html": paper(copies, is_key=True)}


def _paths(folder: Path, stem: str) -> list[Path]:
    return [folder / name / f"{stem}.xlsx" for name in _FOLDERS]


def _has_same_handouts(earlier: AnyScenario, scenario: AnyScenario) -> bool:
    """Whether two scenarios differ at most in how work is marked."""
    marking = {key: getattr(scenario.lab, key) for key in _MARKING_KEYS}
    remarked = earlier.model_copy(update={"lab": earlier.lab.model_copy(update=marking)})
    return remarked.model_dump() == scenario.model_dump()


def _allow_replacing(folder: Path, notes: list[str], *, force: bool) -> None:
    if not force:
        raise InputError(
            "holds an assignment of a different scenario, whose handouts students may have.",
            Sentence(
                "Choose another folder with ",
                Setting("output"),
                ", or add ",
                Setting("force"),
                " to replace it.",
                otherwise="Choose another name for the class.",
            ),
            file=folder,
        )
    if (folder / "handouts").exists():
        notes.append("The earlier assignment was replaced; its handouts can no longer be graded from here.")


def _distinct_variants(
    maker: Maker, orders: list[Order], notes: list[str], progress: Progress | None
) -> dict[str, Made]:
    made: dict[str, Made] = {}
    taken, more_exist = set[bytes](), maker.is_random
    for order, result in zip(orders, _made(maker, orders, progress), strict=True):
        if result.answers in taken and order.stored is None and more_exist:
            result = maker(order, taken)
            more_exist = result.answers not in taken
        made[order.student.id] = result
        taken.add(result.answers)
    if not maker.is_random:
        notes.append("Nothing in this scenario is drawn at random, so every student has the same numbers.")
    elif shared := len(made) - len(taken):
        notes.append(f"{shared} students have the same answers as another. More customers would fix that.")
    for never in maker.never if made and maker.is_random else ():
        notes.append(f"{never} in this scenario, so no lab shows that case. Change the load.")
    if unfair := sum(not made[order.student.id].fair for order in orders if order.stored is None):
        notes.append(
            f"{unfair} students have a lab in which some case never comes up. More customers would fix that."
        )
    return made


def _made(maker: Maker, orders: list[Order], progress: Progress | None) -> list[Made]:
    made: dict[int, Made] = {}
    for place, result in run_all(maker, orders, _SECONDS_A_STUDENT):
        if isinstance(result, Failure):
            cause = f"{result.cause}\n{result.trace}".strip()
            raise InputError(f"the lab of {orders[place].student} could not be made: {cause}")
        made[place] = result
        if progress:
            progress(len(made), len(orders))
    return [made[place] for place in range(len(orders))]


def _write(
    folder: Path, assignment: Assignment, made: dict[str, Made], new: set[str], *, force: bool
) -> None:
    files = {}
    for id_, result in made.items():
        for path, content in zip(
            _paths(folder, assignment.variants[id_].file), (result.handout, result.key), strict=True
        ):
            if content and (force or not path.exists()):
                files[path] = content
            elif id_ in new:
                write_whole(path, content)  # refuses someone else's file, before anything is written
    # The numbers are stored first: files that are then cut short are made up by the next run.
    write_whole(folder / FILE_NAME, assignment.to_bytes(), force=True)
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda path: write_whole(path, files[path], force=force), files))
