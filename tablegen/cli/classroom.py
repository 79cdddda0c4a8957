"""The commands assign and grade."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from tablegen.cli.common import ArrivalRate, Encoding, ScenarioName, ServiceRate, as_typed, progress

app = typer.Typer()

_MOST_LISTED = 10
_STATUSES = {"graded": "graded", "review": "to review", "unreadable": "unreadable", "missing": "missing"}


@app.command()
def assign(
    scenario: ScenarioName,
    roster: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A list with id and name, or an export of your course system."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The assignment's folder.")],
    arrival_rate: ArrivalRate = None,
    service_rate: ServiceRate = None,
    encoding: Encoding = None,
    paper: Annotated[
        bool, typer.Option("--paper", help="Also write the handouts and keys as pages to print.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Write every file again, and replace a different assignment.")
    ] = False,
) -> None:
    """Give each student their own numbers, in one workbook for the class or a handout each."""
    from tablegen.classroom.assigning.delivery import other_ways_to_hand_out
    from tablegen.commands.assign import assign as run

    with progress("Assigning") as report:
        made = run(
            scenario,
            roster,
            output,
            arrival_rate=arrival_rate,
            service_rate=service_rate,
            encoding=encoding,
            paper=paper,
            force=force,
            progress=report,
        )
    students = made["students"]
    new = sum(student["new"] for student in students)
    kept = f", and {len(students) - new} keep what they had" if new < len(students) else ""
    print(f"Assigned {new} student{'s' * (new != 1)}{kept}.")
    _print_steps(f"To hand it out, from {output}:", made["steps"])
    for way in other_ways_to_hand_out(output):
        if way not in made["steps"]:
            print(f"Or: {way}")
    print(f"Keep {output / 'keys'} and assignment.json to yourself.")
    if paper:
        print(
            f"To print them, open {output / 'paper' / 'handouts.html'} in a browser. The keys are beside it."
        )
    for note in made["notes"]:
        print(f"Note: {note}")
    print(f"To grade it: tablegen grade {as_typed(output)} SUBMISSIONS -o results")


@app.command()
def grade(
    assignment: Annotated[
        str,
        typer.Argument(
            metavar="DIR", help="The folder that assign wrote; or a SCENARIO, if there were no handouts."
        ),
    ],
    submissions: Annotated[
        Path, typer.Argument(metavar="SUBMISSIONS", help="A folder, a course system's zip, or one file.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ],
    gradebook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your course system's gradebook export, to fill in.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="TITLE", help="The gradebook's column for this lab.")
    ] = None,
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With a SCENARIO: the class list.")
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="ROLE=COLUMN,...", help="With a SCENARIO: say what columns are, as in check."),
    ] = None,
    gradescope: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write one student's results for Gradescope here."),
    ] = None,
    arrival_rate: ArrivalRate = None,
    service_rate: ServiceRate = None,
    encoding: Encoding = None,
    force: Annotated[bool, typer.Option("--force", help="Replace results that were edited.")] = False,
) -> None:
    """Grade what the class handed in: scores, a report, and feedback for each student."""
    from tablegen.commands.grade import grade as run

    with progress("Grading") as report:
        graded = run(
            assignment,
            submissions,
            output,
            gradebook=gradebook,
            column=column,
            roster=roster,
            columns=columns,
            gradescope=gradescope,
            encoding=encoding,
            arrival_rate=arrival_rate,
            service_rate=service_rate,
            force=force,
            progress=report,
        )
    _print_outcome(graded["students"])
    for note in graded["notes"]:
        print(f"Note: {note}")
    if pairs := len(graded["pairs"]):
        print(f"The report shows {pairs} pair{'s' * (pairs != 1)} of students whose work is alike.")
    print(f"Open {output / 'report.html'}.")
    if not gradescope:
        _print_steps(f"To return the marks of the graded work, from {output}:", graded["steps"])
    if not gradebook and not gradescope:
        print("To fill a gradebook in, add --gradebook FILE.")
    if gradescope:
        from tablegen.classroom.returning.gradescope import printed_feedback

        print("", *printed_feedback(gradescope), sep="\n")


def _print_steps(heading: str, steps: list[str]) -> None:
    print(heading)
    for number, step in enumerate(steps, 1):
        print(f"  {number}. {step}")


def _print_outcome(students: list[dict[str, Any]]) -> None:
    counts = Counter(student["status"] for student in students)
    print(", ".join(f"{counts[status]} {words}" for status, words in _STATUSES.items()) + ".")
    if scores := [student["score"] for student in students if student["status"] == "graded"]:
        mean, most = sum(scores) / len(scores), students[0]["max_score"]
        print(f"Mean score {mean:.1f} of {most:g}, from {min(scores):g} to {max(scores):g}.")
    waiting = [student for student in students if student["status"] in ("review", "unreadable")]
    for student in waiting[:_MOST_LISTED]:
        line = f"{student['status']}: {student['id']} {student['name']}: {' '.join(student['notes'][:2])}"
        print("  " + " ".join("".join(c if c.isprintable() else " " for c in line).split()))
    if len(waiting) > _MOST_LISTED:
        print(f"  and {len(waiting) - _MOST_LISTED} more")
    if untried := sum(student["untried"] for student in students):
        print(
            f"To accept the {untried} whose formulas could not be tried, "
            "add the row untried,ok to overrides.csv."
        )
