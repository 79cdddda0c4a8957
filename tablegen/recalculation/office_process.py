"""Keeps one LibreOffice open for this process, and passes it jobs. Starting one takes seconds."""

import atexit
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from html import escape
from importlib.resources import files
from pathlib import Path

from tablegen.recalculation.cells import NotCalculated

START_SECONDS = 20
_IDLE_SECONDS = 50  # a little less than those after which the macro ends it
_POLL_SECONDS = 0.004
_NEVER = "1"
_SETTINGS = (
    ("Setup/Office", "ooSetupInstCompleted", "true"),  # or its first start would replace our macro
    ("Office.Calc/Formula/Load", "OOXMLRecalcMode", _NEVER),
    ("Office.Calc/Formula/Load", "ODFRecalcMode", _NEVER),
    ("Office.Calc/Formula/Calculation", "UseThreadedCalculationForFormulaGroups", "false"),
    ("Office.Calc/Content/Update", "Link", _NEVER),
    ("Office.Common/Misc", "UseLocking", "false"),
    ("Office.Common/Security/Scripting", "MacroSecurityLevel", "3"),
    ("Office.Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
)
_LIBRARY = 'xmlns:library="http://openoffice.org/2000/library"'


class _Process:
    def __init__(self) -> None:
        self._running: subprocess.Popen[bytes] | None = None
        self._folder = Path()
        self._open: bytes | None = None  # the workbook that it has open
        self._last_job = 0.0
        self._lock = threading.Lock()
        atexit.register(self._stop)

    def do(self, program: str, content: bytes, job: str, seconds: float) -> tuple[str, bytes]:
        """The answer to a job on the workbook `content`, and the file "saved.xlsx" if it saves one."""
        with self._lock:
            try:
                if self._running is None or self._running.poll() is not None or self._is_about_to_end:
                    self._start(program)
                    seconds += START_SECONDS
                return self._exchange(content, job, time.monotonic() + seconds)
            except OSError as error:
                self._stop()
                raise NotCalculated(f"LibreOffice could not be run: {error.strerror}") from error

    @property
    def _is_about_to_end(self) -> bool:
        return time.monotonic() - self._last_job > _IDLE_SECONDS

    def _exchange(self, content: bytes, job: str, latest: float) -> tuple[str, bytes]:
        assert self._running
        done, failed, saved = (self._folder / name for name in ("done", "failed", "saved.xlsx"))
        for old in (done, failed, saved):
            old.unlink(missing_ok=True)
        first, is_open, self._open = "undo", content is self._open, None
        if not is_open:
            # LibreOffice tells the format from the content; the ending only steers it to Calc.
            name = f"{time.monotonic_ns()}.xlsx"
            (self._folder / name).write_bytes(content)
            first = f"open\t{name}"
        (self._folder / "next").write_bytes(f"{first}\n{job}".encode(errors="replace"))
        (self._folder / "next").replace(self._folder / "job")
        while not done.exists():
            if failed.exists():
                self._last_job = time.monotonic()
                raise NotCalculated("LibreOffice could not open or change it")
            if self._running.poll() is not None or time.monotonic() > latest:
                self._stop()
                raise NotCalculated("LibreOffice did not finish it in time")
            time.sleep(_POLL_SECONDS)
        self._open, self._last_job = content, time.monotonic()
        return done.read_bytes().decode(errors="replace"), saved.read_bytes() if saved.exists() else b""

    def _start(self, program: str) -> None:
        self._stop()
        self._folder = Path(tempfile.mkdtemp(prefix="tablegen-"))
        _write_profile(self._folder / "profile/user")
        profile = f"-env:UserInstallation={(self._folder / 'profile').as_uri()}"
        self._running = subprocess.Popen(
            [program, profile, "--headless", "--norestore", "macro:///Tablegen.Server.Serve"],
            env=os.environ | {"TABLEGEN_JOBS": self._folder.as_uri()},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def _stop(self) -> None:
        running, self._running, self._open = self._running, None, None
        if running:
            if running.poll() is None:
                _end_with_children(running.pid)
                running.wait()
            shutil.rmtree(self._folder, ignore_errors=True)


def _write_profile(folder: Path) -> None:
    items = "".join(
        f'<item oor:path="/org.openoffice.{path}"><prop oor:name="{name}" oor:op="fuse">'
        f"<value>{value}</value></prop></item>"
        for path, name, value in _SETTINGS
    )
    macro = escape(files(__package__).joinpath("office_server.bas").read_text("utf-8"))
    parts = {
        "registrymodifications.xcu": f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        "basic/script.xlc": f'<library:libraries {_LIBRARY}><library:library library:name="Tablegen" '
        'library:link="false"/></library:libraries>',
        "basic/Tablegen/script.xlb": f'<library:library {_LIBRARY} library:name="Tablegen">'
        '<library:element library:name="Server"/></library:library>',
        "basic/Tablegen/Server.xba": '<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="Server" script:language="StarBasic">{macro}</script:module>',
    }
    (folder / "basic/Tablegen").mkdir(parents=True)
    for name, xml in parts.items():
        (folder / name).write_text(f'<?xml version="1.0" encoding="UTF-8"?>{xml}', "utf-8")


def _end_with_children(pid: int) -> None:
    # The command is a launcher; the program that calculates is its child.
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError):
            os.killpg(pid, signal.SIGKILL)


PROCESS = _Process()
