"""Late customers overtake each other, and each takes along what the lists give for their appointment."""

from dataclasses import replace

from tablegen.language import tr
from tablegen.rules.model import MAIN, Column, Lesson, Role
from tablegen.scenario.time_rules import listed_rows
from tablegen.tables.draft import Draft, place_in_order

AS_BOOKED = "_booked_"  # starts the name of a column that is in the order of the appointments


def follow_appointments(draft: Draft) -> None:
    """Moves each list beside the appointments. Its own column then looks the customer's entry up."""
    main = draft.model.tables[MAIN]
    listed = draft.listed | {own.name for own in draft.scenario.columns if listed_rows([own])}
    booked = [
        replace(
            column, name=AS_BOOKED + column.name, title=tr("{column}, as Booked", column=tr(column.title))
        )
        for column in main.columns
        if column.name in listed
    ]
    turn = Column(
        name="_turn",
        title="Place on Arriving",
        rule=place_in_order("comes", "customer"),
        about="the place of {comes} in the order of arrival; the earlier appointment first on a tie",
        role=Role.WORKING,
    )
    appointment = Column(
        name="appointment",
        title="Appointment Number",
        rule="match(customer, all(_turn))",
        about="the number of the row that holds their {booked} and {comes}",
        lesson=Lesson.CHOOSE,
    )
    columns: list[Column] = []
    for column in main.columns:
        columns += [*booked, turn, appointment] if column.name == "arrival" else []
        columns.append(_looked_up(column) if column.name in listed else column)
    draft.model.replace_table(replace(main, columns=columns))


def _looked_up(column: Column) -> Column:
    return Column(
        name=column.name,
        title=column.title,
        unit=column.unit,
        format=column.format,
        rule=f"index(all({AS_BOOKED}{column.name}), appointment)",
        lesson=Lesson.RESTATE,
    )
