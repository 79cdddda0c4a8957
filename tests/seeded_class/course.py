"""Assigns each lab once, and grades pieces of work on it."""

import tablegen
from tablegen.scenario.validation import validate
from tests.seeded_class.handout import Handout


class Course:
    def __init__(self, folder):
        self.folder, self.graded = folder, 0

    def handout(self, template, student="101", scenario=None):
        return Handout(self.assigned(f"{template}-{student}", scenario or template, student), template)

    def whole_handout(self, template):
        """With every column and statistic asked, and the events, as a scenario without choices has it."""
        data = tablegen.load(template).data()
        lab = {key: value for key, value in data["lab"].items() if key in ("story", "require_formulas")}
        return Handout(self.assigned(f"{template}-whole", validate(data | {"lab": lab})), template)

    def assigned(self, name, scenario, student="101"):
        """The path of the handout."""
        lab = self.folder / name
        if not lab.exists():
            (roster := self.folder / "roster.csv").write_text(f"id,name\n{student},Made-up Student\n")
            tablegen.assign(scenario, roster, lab)
        return next(lab.glob("handouts/*.xlsx"))

    def grade(self, handout):
        return self.grade_as_saved(handout, handout.saved())

    def grade_as_saved(self, handout, content):
        self.graded += 1
        (inbox := self.folder / f"inbox-{self.graded}").mkdir()
        (inbox / handout.path.name).write_bytes(content)
        out = self.folder / f"results-{self.graded}"
        return tablegen.grade(handout.path.parents[1], inbox, out)["students"][0]


def assert_marks(result, lowest, highest):
    told = [result["causes"], result["mistakes"][:2], result["formula_faults"][:2], result["notes"]]
    assert lowest <= result["score"] <= highest, f"{result['score']} {told}"
    assert result["status"] == "graded", told
