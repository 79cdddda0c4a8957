"""LibreOffice, where it is installed: converts old formats and recalculates what formualizer cannot."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

START_SECONDS = 20
_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
    r"C:\Program Files (x86)\LibreOffice\program\soffice.exe",
)
_ALWAYS, _NEVER = "0", "1"


def program() -> str | None:
    return next(filter(None, map(shutil.which, ("soffice", "libreoffice", *_USUAL_PLACES))), None)


def to_xlsx(contents: Sequence[bytes], *, recalculate: bool, seconds: float) -> list[bytes | None]:
    """Each workbook saved as .xlsx, or None where that failed. No macro is run and no link followed."""
    soffice = program()
    if not soffice or not contents:
        return [None] * len(contents)
    with tempfile.TemporaryDirectory(prefix="tablegen-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        _write_profile(folder / "profile", _ALWAYS if recalculate else _NEVER)
        # LibreOffice tells the format from the content; the ending only steers it to Calc.
        names = [f"{place}.xlsx" for place in range(len(contents))]
        for file, content in zip(names, contents, strict=True):
            (folder / file).write_bytes(content)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        options = ["--headless", "--norestore", "--convert-to", "xlsx", "--outdir", "out"]
        _run([soffice, profile, *options, *names], folder, START_SECONDS + seconds)
        saved = [folder / "out" / file for file in names]
        return [(path.read_bytes() or None) if path.exists() else None for path in saved]


def _write_profile(folder: Path, recalculation: str) -> None:
    settings = (
        ("Calc/Formula/Load", "OOXMLRecalcMode", recalculation),
        ("Calc/Formula/Load", "ODFRecalcMode", recalculation),
        ("Calc/Formula/Calculation", "UseThreadedCalculationForFormulaGroups", "false"),
        ("Calc/Content/Update", "Link", _NEVER),
        ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
        ("Common/Security/Scripting", "MacroSecurityLevel", "3"),
        ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    )
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}" oor:op="fuse">'
        f"<value>{value}</value></prop></item>"
        for path, name, value in settings
    )
    (folder / "user").mkdir(parents=True)
    (folder / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
    )


def _run(command: list[str], folder: Path, seconds: float) -> None:
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )
    except OSError:
        return
    try:
        with suppress(subprocess.TimeoutExpired):
            process.wait(seconds)
    finally:
        if process.poll() is None:
            _end_with_children(process.pid)
            process.wait()


def _end_with_children(pid: int) -> None:
    # The command is a launcher; the program that calculates is its child.
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError):
            os.killpg(pid, signal.SIGKILL)
