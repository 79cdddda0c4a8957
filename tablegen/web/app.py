"""Puts the pages together, and shows jobs and errors."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask, abort, redirect, render_template, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.wrappers import Response

from tablegen.colours import tones_as_css
from tablegen.commands.page.classes import MAX_FILE_BYTES, points
from tablegen.errors import TablegenError
from tablegen.web import assigning, checking, grading, labs, lifting, reviewing, solving
from tablegen.web.folder import Folder
from tablegen.web.guard import guard
from tablegen.web.jobs import Job
from tablegen.web.site import Site, came_from, site
from tablegen.web.wording import for_the_page


def create_app(folder: Path, token: str, stop: Callable[[], None] = lambda: None) -> Flask:
    app = Flask(__name__, template_folder="html")
    app.config.update(MAX_CONTENT_LENGTH=MAX_FILE_BYTES + 2**16, MAX_FORM_PARTS=20_000)
    app.extensions["tablegen"] = Site(Folder(folder))
    app.jinja_options |= {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters |= {"points": points, "for_the_page": for_the_page}
    app.jinja_env.globals |= {"site": site, "came_from": came_from}
    guard(app, token)
    for module in (labs, lifting, assigning, grading, reviewing, checking, solving):
        app.register_blueprint(module.pages)
    app.add_url_rule("/jobs/<int:number>", "job", _job, methods=["GET", "POST"])
    for kind in (TablegenError, OSError, HTTPException):
        app.register_error_handler(kind, _problem)

    @app.get("/tones.css")
    def tones() -> Response:
        return Response(tones_as_css(), mimetype="text/css")

    @app.post("/quit")
    def quit() -> str:
        stop()
        return render_template("stopped.html")

    return app


def _job(number: int) -> Response | str | dict[str, Any]:
    jobs: list[Job] = site().jobs.all
    job = jobs[number] if number < len(jobs) else abort(404)
    if request.method == "POST":
        job.cancelling.set()
        return redirect(request.path, 303)
    if "progress" in request.args:
        return {"state": job.state, "done": job.done, "total": job.total}
    return redirect(job.then) if job.state == "done" else render_template("job.html", job=job)


def _problem(error: Exception) -> Response | tuple[str | dict[str, str], int]:
    message, status = for_the_page(error), 400
    if isinstance(error, HTTPException):
        if isinstance(error.response, Response):
            return error.response
        message, status = error.description or "", error.code or 400
    if isinstance(error, RequestEntityTooLarge):
        message = f"That is larger than the limit of {(request.max_content_length or 0) // 2**20} MB."
    elif status == 404:
        message = "There is no such page. Its file may have been moved or renamed."
    elif status == 500:
        message = "This is a fault in tablegen itself, and your files are as they were. Please report it."
    return {"problem": message} if request.is_json else render_template(
        "problem.html", message=message
    ), status
