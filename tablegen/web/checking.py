"""Any tables, with their wrong and questioned cells coloured and explained."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from werkzeug.wrappers import Response

from tablegen.commands.page.checked import Checked, FileReport, Progress, Told, checked, checked_together
from tablegen.web.folder import file_name
from tablegen.web.site import in_background, site, uploads

pages = Blueprint("checking", __name__)
_UPLOADS, _COPIES = "uploads", "checked"


class _Class(NamedTuple):
    """Files that were checked together."""

    reports: dict[Path, FileReport]
    told: Told


@pages.get("/check")
def start() -> str:
    return render_template("check.html")


@pages.post("/check")
def take() -> Response:
    paths = uploads("table", _UPLOADS)
    return _check(paths[0], _told()) if len(paths) == 1 else _check_together(paths, _told())


@pages.post("/check/<name>")
def again(name: str) -> Response:
    return _check(_path(name), _told())


def _path(name: str) -> Path:
    return site().folder.inside(_UPLOADS, file_name(name))


def _told() -> Told:
    form = request.form
    roles = {
        key.removeprefix("role-"): role for key, role in form.items() if key.startswith("role-") and role
    }
    servers = form.get("servers", "")
    return Told(roles, int(servers) if servers.isdecimal() else None, form.get("encoding") or None)


def _check(path: Path, told: Told) -> Response:
    work = partial(checked, path, site().folder.whole(_COPIES), told)
    return in_background(f"Checking {path.name}", path, url_for(".result", name=path.name), work)


def _check_together(paths: Sequence[Path], told: Told) -> Response:
    copies = site().folder.whole(_COPIES)

    def work(progress: Progress) -> _Class:
        return _Class(dict(zip(paths, checked_together(paths, copies, told, progress), strict=True)), told)

    return in_background(f"Checking {len(paths)} files", copies, url_for(".together"), work)


def _latest(subject: Path) -> Any:
    jobs = reversed(site().jobs.all)
    return next((job.result for job in jobs if job.subject == str(subject) and job.result), None)


def _class_of(name: str) -> _Class | None:
    found: _Class | None = _latest(site().folder.whole(_COPIES))
    return found if found and _path(name) in found.reports else None


@pages.get("/check/<name>")
def result(name: str) -> Response | str:
    if not (found := _latest(_path(name))):
        return redirect(url_for(".start"))
    others = _class_of(name)
    return render_template(
        "checked.html", checked=found, name=name, files=len(others.reports) if others else 0
    )


@pages.get("/check/<name>/copy")
def copy(name: str) -> Response:
    path = (found := _latest(_path(name))) and found.report.copy
    return send_file(path, as_attachment=True) if path else abort(404)


@pages.get("/checked")
def together() -> Response | str:
    if not (found := _latest(site().folder.whole(_COPIES))):
        return redirect(url_for(".start"))
    return render_template("checked_together.html", reports=found.reports, told=found.told)


@pages.post("/checked/<name>")
def open_one(name: str) -> Response:
    found = _class_of(name)
    return _check(_path(name), found.told) if found else redirect(url_for(".start"), 303)


@pages.post("/check/<name>/all")
def apply_to_all(name: str) -> Response:
    one: Checked | None = _latest(_path(name))
    if not one or not (found := _class_of(name)):
        return redirect(url_for(".start"), 303)
    return _check_together(list(found.reports), one.for_others)
