"""The same work done by other tools. Each simulation returns the mean wait, to show that it is the same."""

import io
import random
import statistics
import warnings

import ciw
import openpyxl
import simpy
import xlsxwriter


def with_simpy(customers, rate, servers, last_come):
    world, chance, waits = simpy.Environment(), random.Random(1), []
    desk = (simpy.PriorityResource if last_come else simpy.Resource)(world, servers)

    def customer():
        arrival = world.now
        with desk.request(-arrival) if last_come else desk.request() as turn:
            yield turn
            waits.append(world.now - arrival)
            yield world.timeout(chance.expovariate(1))

    def door():
        for _ in range(customers):
            world.process(customer())
            yield world.timeout(chance.expovariate(rate))

    world.process(door())
    world.run()
    return statistics.fmean(waits)


def with_ciw(customers, rate, servers, last_come):
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[servers],
        service_disciplines=[ciw.disciplines.LIFO if last_come else ciw.disciplines.FIFO],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers)
    return statistics.fmean(record.waiting_time for record in simulation.get_all_records())


def ready_made_cells(path):
    """Each sheet's cells as (row, column, formula or None, value)."""
    written, stored = (openpyxl.load_workbook(path, read_only=True, data_only=only) for only in (False, True))
    return {
        sheet.title: [
            (row, column, content if content != value else None, value)
            for row, rows in enumerate(zip(sheet.values, stored[sheet.title].values, strict=True))
            for column, (content, value) in enumerate(zip(*rows, strict=True))
            if content is not None
        ]
        for sheet in written
    }


def with_xlsxwriter(sheets, path):
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        style = book.add_format({"border": 1})
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, formula, value in cells:
                if formula:
                    sheet.write_formula(
                        row, column, formula, style, value if isinstance(value, int | float | str) else 0.5
                    )
                else:
                    sheet.write(row, column, value, style)


def with_openpyxl(paths):
    warnings.filterwarnings("ignore", module="openpyxl")  # spoilt stored values are no dates
    for path in paths:
        openpyxl.load_workbook(path, data_only=True)
        openpyxl.load_workbook(path).save(io.BytesIO())
