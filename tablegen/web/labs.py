"""The first page, and making, changing, showing and downloading a lab."""

from typing import Any

from flask import Blueprint, abort, make_response, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

import tablegen
from tablegen.commands.page.gallery import gallery
from tablegen.commands.page.lab_text import template_text, text_of, title_of
from tablegen.commands.page.playback import playback
from tablegen.commands.page.preview import Preview
from tablegen.errors import Message, TablegenError
from tablegen.files import write_whole
from tablegen.web import lifting
from tablegen.web.column_choices import KEEP_THE_COLUMNS, with_choices_kept
from tablegen.web.form import Form
from tablegen.web.form_edits import edited
from tablegen.web.guard import NO_SCRIPTS
from tablegen.web.lab_files import lab_path, revision_of, saved_scenario, scenario_of
from tablegen.web.pasting import FieldError
from tablegen.web.site import download, site, uploads
from tablegen.web.wording import for_the_page

pages = Blueprint("labs", __name__)
_DOWNLOADS = {
    "workbook": (".xlsx", False),
    "handout": ("-student.xlsx", True),
    "paper": ("-student.html", True),
    "paper-key": (".html", False),
}


@pages.get("/")
def home() -> str:
    return render_template(
        "home.html", labs=[(path.stem, title_of(path)) for path in site().folder.labs()], gallery=gallery()
    )


@pages.post("/labs")
def new() -> Response:
    folder = site().folder
    if template := request.form.get("template"):
        content = template_text(template)
        write_whole(path := folder.unused(f"{template}.toml"), content)
        return redirect(url_for(".lab", name=path.stem), 303)
    return lifting.start(uploads("workbook", "uploads")[0], request.form.get("encoding") or None)


def _state(name: str, text: str) -> dict[str, Any]:
    """The form, the preview and the errors of a scenario's text."""
    preview, messages = None, list[Message]()
    try:
        preview = Preview(scenario_of(text, f"{name}.toml"))
    except TablegenError as error:
        messages = error.messages
    form = Form(text, f"{name}.toml", preview)
    return {"form": form, "preview": preview, "errors": form.errors(messages), "text": text, "name": name}


@pages.get("/labs/<name>")
def lab(name: str) -> str:
    text, upload = text_of(lab_path(name)), lifting.upload_of(name)
    return render_template(
        "lab.html", **_state(name, text), revision=revision_of(text), doubts=upload and upload.made.notes
    )


@pages.post("/labs/<name>")
def edit(name: str) -> dict[str, Any]:
    """Saves at once, even with errors; under a new name if the file has changed meanwhile."""
    asked = request.get_json()
    if not isinstance(asked, dict) or not isinstance(text := asked.get("text"), str):
        abort(400)
    refused, before, changes = {}, text, dict(asked.get("changes", {}))
    for field, value in changes.items():
        try:
            text = edited(text, field, value)
        except FieldError as error:
            refused[field] = for_the_page(error)
    if not all(field.startswith(KEEP_THE_COLUMNS) for field in changes):
        text = with_choices_kept(before, text)
    with site().editing:
        path = site().folder.inside(f"{name}.toml")
        if path.exists() and revision_of(text_of(path)) not in (asked.get("revision"), revision_of(text)):
            path = site().folder.unused(path.name)
        write_whole(path, text.encode(errors="replace"), force=True)
    state = _state(path.stem, text)
    return {
        "text": text,
        "revision": revision_of(text),
        "address": url_for(".lab", name=path.stem, copy_of=name) if path.stem != name else "",
        "errors": state["errors"],
        "refused": refused,
        "form": render_template("lab_form.html", **state),
        "preview": render_template("lab_preview.html", **state) if state["preview"] else "",
    }


@pages.get("/labs/<name>/<any(workbook, handout, paper, 'paper-key'):kind>")
def file(name: str, kind: str) -> Response:
    scenario, (ending, student) = saved_scenario(name), _DOWNLOADS[kind]
    response = make_response(
        download(name + ending, lambda path: tablegen.generate(scenario, path, student=student))
    )
    if ending.endswith(".html"):  # It opens in a tab, ready to print.
        del response.headers["Content-Disposition"]
        response.headers["Content-Security-Policy"] = NO_SCRIPTS
    return response


@pages.get("/labs/<name>/show")
def show(name: str) -> str:
    preview = Preview(saved_scenario(name))
    return render_template("show.html", name=name, preview=preview, run=playback(preview))
