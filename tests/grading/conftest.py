import pytest

from tablegen.recalculation import office


@pytest.fixture
def without_office(monkeypatch):
    monkeypatch.setattr(office, "program", lambda: None)
