"""One stage's servers as columns: when each is free, and which takes the customer."""

import re
from dataclasses import dataclass

from tablegen.language import Translated, owned, tr, translatable
from tablegen.rules.model import Column, Event, Lesson, Moment, Role
from tablegen.tables.draft import Draft, choice

_NESTED_UP_TO = 4
_ABOUT = {
    "first": translatable(
        "the number of the server that takes them, as soon as one is free for them; if several are free "
        "then, the lowest"
    ),
    "longest_idle": translatable(
        "their server's number: the one idle longest; if all are busy, the first to be free; "
        "the lowest on a tie"
    ),
    "random": translatable(
        "their server's number: count those that are free when the service can begin, multiply by "
        "{number}, round down and add 1; take the one in that place among them"
    ),
}

_OF_THE_FIRST_STAGE = ("begin", "server", "idle")


@dataclass(frozen=True)
class Station:
    draft: Draft
    stage: int = 0
    # Whether it shares a table with the other stages, so that its columns need a stage's name.
    among_others: bool = False

    @property
    def size(self) -> int:
        return self.draft.scenario.server_counts[self.stage]

    @property
    def servers(self) -> range:
        first = sum(self.draft.scenario.server_counts[: self.stage])
        return range(first, first + self.size)

    def name(self, column: str) -> str:
        return column_name(column, self.stage, len(self.draft.scenario.stages) if self.among_others else 0)

    def title(self, title: str) -> str:
        return owned(self.draft.scenario.stages[self.stage].name if self.among_others else "", title)

    @property
    def can_be_held(self) -> bool:
        return self.draft.scenario.can_be_held(self.stage)

    @property
    def leaves(self) -> str:
        """The column that says when a customer leaves this stage's server."""
        return self.name("leaves" if self.can_be_held else "end")

    @property
    def on_beginning(self) -> Moment:
        return Moment(self.stage, Event.BEGINS)

    def each(self, column: str) -> list[str]:
        return [self.name(f"{column}_{server}") for server in range(1, self.size + 1)]

    def across(self, column: str) -> str:
        return f"across({self.each(column)[0]}, {self.each(column)[-1]})"

    @property
    def soonest(self) -> str:
        return f"min({self.across('free')})" if self.size > 1 else self.name("free_1")

    @property
    def longest_free(self) -> str:
        """The rule for the server who has been free longest, or frees first."""
        return f"match({self.soonest}, {self.across('free')})"

    @property
    def chosen_free(self) -> str:
        """When the customer's own server became free."""
        return (
            f"index({self.across('free')}, {self.name('server')})" if self.size > 1 else self.name("free_1")
        )

    def free_columns(self) -> list[Column]:
        names, end = self.draft.scenario.server_names, self.name("end")
        columns = []
        for number, (server, free) in enumerate(zip(self.servers, self.each("free"), strict=True), 1):
            theirs = (
                f"previous({self.name('server')}) == {number}"
                if self.size > 1
                else f"is_number(previous({end}))"
            )
            title = (
                tr("{server} Free At", server=server_name(names[server]))
                if self.size > 1 or self.among_others
                else "Server Free At"
            )
            rule = f"previous({end}) if {theirs} else previous({free})"
            about = "when the server ends its last service in the rows above; 0 if it has had none"
            columns.append(self.draft.time(free, title, rule, first="0", role=Role.WORKING, about=about))
        return columns

    @property
    def needs_moment(self) -> bool:
        """Whether choosing a server needs a column that holds the time service can begin."""
        way = self.draft.scenario.queue.server_choice
        return self.size > 1 and (way == "random" or (way == "first" and self.size > _NESTED_UP_TO))

    def choice_columns(self, ready: str, fraction: str) -> list[Column]:
        """The server, after any counts it needs. `ready` is the arrival, or the moment if one is needed."""
        if self.size == 1:
            return []
        way, free = self.draft.scenario.queue.server_choice, self.each("free")
        rule, counts = self.longest_free, []
        if self.needs_moment:
            for number, name in enumerate(self.each("open"), 1):
                earlier = f"{self.each('open')[number - 2]} + " if number > 1 else ""
                count = f"{earlier}(1 if {free[number - 1]} <= {ready} else 0)"
                counts.append(
                    Column(
                        name=name,
                        title=self.title(tr("Free of First {number}", number=number)),
                        rule=count,
                        about="how many of the servers up to that one are free when the service can begin",
                        role=Role.WORKING,
                    )
                )
            wanted = f"floor({fraction} * {counts[-1].name}) + 1" if way == "random" else "1"
            rule = f"match({wanted}, {self.across('open')})"
        elif way == "first" and self.size == 2:
            rule = f"1 if {free[0]} <= max({ready}, {free[1]}) else 2"
        elif way == "first":
            rule = choice(*((f"{name} <= {ready}", str(n)) for n, name in enumerate(free, 1)), otherwise=rule)
        return [*counts, self.server_column(rule)]

    def server_column(self, rule: str) -> Column:
        way = self.draft.scenario.queue.server_choice
        about = tr(_ABOUT[way], number=f"{{{self.name('server_random')}}}")
        return Column(
            name=self.name("server"),
            title=self.title("Server"),
            rule=rule,
            about=about,
            lesson=Lesson.CHOOSE,
            known=self.on_beginning,
        )


def server_name(name: str) -> str:
    """A server that the scenario does not name has a number, after "Server" or their stage."""
    found = re.fullmatch(r"(.+) (\d+)", name)
    return Translated(f"{tr(found[1])} {found[2]}") if found else tr(name)


def column_name(column: str, stage: int, stages: int) -> str:
    """The name of a stage's column, such as "stage_2_begin".

    The first stage's begin, server and idle, and the last stage's end, keep their plain names.
    """
    is_the_customers = stage == stages - 1 if column == "end" else not stage and column in _OF_THE_FIRST_STAGE
    return column if is_the_customers or not stages else f"stage_{stage + 1}_{column}"
