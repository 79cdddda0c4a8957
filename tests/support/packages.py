"""Takes workbooks apart, and holds them to the schemas of Office Open XML."""

import io
import tempfile
import zipfile
from pathlib import Path

from openxml_audit import OpenXmlValidator


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def schema_faults(content, ending=".xlsx"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"book{ending}")
        path.write_bytes(content)
        errors = OpenXmlValidator().validate(path).errors
    faults = [f"{error.part_uri}: {error.description}" for error in errors]
    # The validator demands a theme, which the format does not, and which LibreOffice 7.4 leaves out.
    has_theme = any("theme" in name for name in parts_of(content))
    return [fault for fault in faults if has_theme or "theme" not in fault.lower()]
