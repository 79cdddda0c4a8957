"""Puts a lab's own nouns, such as "truck", into the headings that would say "Customer"."""

from tablegen.language import capitalised, in_context, tr, translatable
from tablegen.rules.keys import entry_name
from tablegen.rules.model import Model
from tablegen.scenario.lab import Nouns

_WITHOUT_A_NOUN = {
    "Customers": translatable("Arrivals"),
    "Customers who waited": translatable("Number who waited"),
}


def noun(word: str) -> str:
    """A template's noun in the lab's language. Its context keeps it apart from a teacher's own words."""
    return tr(in_context("a lab's noun", word))


def with_own_nouns(model: Model, nouns: Nouns) -> Model:
    """`model` is still in English."""
    headings = {
        role: getattr(nouns, role) for role in ("customer", "machine") if role in nouns.model_fields_set
    }
    if not headings:
        return model
    changes: dict[str, dict[str, str]] = {}
    for key, entry in model.entries().items():
        if entry.title.lower() == entry_name(key) and entry.name in headings:
            changes[key] = {"title": capitalised(noun(headings[entry.name]))}
        elif entry.title in _WITHOUT_A_NOUN and "customer" in headings and not entry.is_own:
            changes[key] = {"title": _WITHOUT_A_NOUN[entry.title]}
    return model.with_changes(changes)
