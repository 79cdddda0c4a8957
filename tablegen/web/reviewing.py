"""One student's work, and the teacher's decisions on it."""

import io
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from werkzeug.wrappers import Response

from tablegen.commands.page import classes
from tablegen.commands.page.assignment_folder import AssignmentFolder
from tablegen.commands.page.sheet_views import SheetView
from tablegen.errors import TablegenError
from tablegen.web.folder import file_name
from tablegen.web.grading import grade_again, opened
from tablegen.web.site import site

pages = Blueprint("reviewing", __name__)


@pages.get("/classes/<name>/review/<int:place>")
def review(name: str, place: int, problem: TablegenError | None = None) -> str:
    folder = opened(name)
    student = folder.students[place] if place < len(folder.students) else abort(404)
    try:
        sheets = _sheets(folder, student) if student["file"] else []
    except TablegenError:
        sheets = []
    copy = folder.copy_of(student)
    return render_template(
        "review.html", folder=folder, student=student, place=place, sheets=sheets, copy=copy, problem=problem
    )


def _sheets(folder: AssignmentFolder, student: dict[str, Any]) -> list[SheetView]:
    with site().folder.scratch() as scratch:
        return classes.coloured_sheets(folder, student, scratch / file_name(student["file"]))


@pages.get("/classes/<name>/handed-in")
def handed_in(name: str) -> Response:
    content = classes.handed_in(opened(name), file := request.args["file"])
    return send_file(io.BytesIO(content), download_name=file_name(file), as_attachment=True)


@pages.post("/classes/<name>/review/<int:place>")
def decide(name: str, place: int) -> Response | tuple[str, int]:
    """The form names the student or the file, since grading again may have moved them in the list."""
    folder, form = opened(name), request.form
    try:
        site().jobs.refuse_if_busy(str(folder.path))
        with site().editing:
            if "owner" in form:
                classes.record_owner(folder.path, form["owner"], form["file"])
            elif "untried" in form:
                classes.accept_untried(folder.path)
            else:
                score = form["score"].strip() or ("ok" if form["action"] == "accept" else "")
                classes.record_score(folder.path, form["id"], score, form["comment"], form["fingerprint"])
    except TablegenError as error:
        return review(name, place, error), 400
    if later := [at for at in opened(name).undecided if at != place]:
        following = next((at for at in later if at > place), later[0])
        return redirect(url_for(".review", name=name, place=following), 303)
    return _to_the_report(folder)


@pages.post("/classes/<name>/undo")
def undo(name: str) -> Response:
    site().jobs.refuse_if_busy(str((folder := opened(name)).path))
    with site().editing:
        classes.undo(folder.path, request.form["id"], request.form["file"])
    return _to_the_report(folder)


def _to_the_report(folder: AssignmentFolder) -> Response:
    return (
        grade_again(folder)
        if folder.submissions
        else redirect(url_for("grading.report", name=folder.name), 303)
    )
