"""Making a lab from a dropped workbook, and showing its table beside the lab's."""

from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from tablegen.commands.page.lab_text import Made, from_upload, text_of
from tablegen.commands.page.preview import Preview
from tablegen.errors import TablegenError
from tablegen.files import write_whole
from tablegen.web.form_edits import edited
from tablegen.web.jobs import Progress
from tablegen.web.lab_files import lab_path, saved_scenario, scenario_of
from tablegen.web.site import in_background, site

pages = Blueprint("lifting", __name__)


class Upload(NamedTuple):
    source: Path
    made: Made


def start(source: Path, encoding: str | None = None, sheet: str | None = None) -> Response:
    """Makes a new lab from a file, in the background."""
    path = site().folder.unused(f"{source.stem}.toml")

    def work(progress: Progress) -> Upload:
        made = from_upload(source, encoding, sheet)
        progress(1, 1)
        write_whole(path, made.text.encode())
        return Upload(source, made)

    return in_background(f"Reading {source.name}", path, url_for("lifting.compare", name=path.stem), work)


def upload_of(name: str) -> Upload | None:
    """The file that a lab was made from, if that was since the page was started."""
    job = site().jobs.latest(str(lab_path(name)))
    return job.result if job and isinstance(job.result, Upload) else None


@pages.get("/labs/<name>/lifted")
def compare(name: str) -> Response | str:
    if not (upload := upload_of(name)) or not upload.made.table:
        return redirect(url_for("labs.lab", name=name))
    try:
        preview = Preview(saved_scenario(name))
    except TablegenError:  # The lab's own page says what is wrong, and lets it be mended.
        return redirect(url_for("labs.lab", name=name))
    columns = {shown.name: shown for shown in preview.columns if preview.can_be_asked(shown)}
    return render_template("lifted.html", name=name, upload=upload, columns=columns, preview=preview)


@pages.post("/labs/<name>/lifted")
def choose(name: str) -> Response:
    """Saves what is ticked. Where that is all that was asked already, the file stays as it is."""
    with site().editing:
        text = text_of(path := lab_path(name))
        preview = Preview(scenario_of(text, path.name))
        for kind, entries in (("columns", preview.columns), ("statistics", preview.statistics)):
            ticked = [shown.name for shown in entries if shown.name in request.form.getlist(kind)]
            if ticked != [shown.name for shown in entries if shown.kind == "asked"]:
                text = edited(text, f"lab.{kind}", ticked + _not_offered(preview) * (kind == "columns"))
        Preview(scenario_of(text, path.name))  # refuses a lab that asks for nothing
        write_whole(path, text.encode(), force=True)
    return redirect(url_for("labs.lab", name=name), 303)


def _not_offered(preview: Preview) -> list[str]:
    """The columns of second tables, which stay asked."""
    tables = (table for table in preview.scenario.tables if not table.lookup)
    return [column.name for table in tables for column in table.columns if column.rule]


@pages.post("/labs/<name>/sheet")
def other_sheet(name: str) -> Response:
    upload = upload_of(name) or abort(404)
    return start(upload.source, sheet=request.form["sheet"])
