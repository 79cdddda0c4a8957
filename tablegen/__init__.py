"""Simulation tables as live workbooks, with a lab for each student and grading."""

from importlib import import_module
from typing import TYPE_CHECKING

from tablegen import errors as errors

__version__ = "0.1.0"
__all__ = ["assign", "check", "compare", "fit", "generate", "grade", "load", "optimise", "simulate", "solve"]

if TYPE_CHECKING:
    from tablegen.commands.assign import assign
    from tablegen.commands.check import check
    from tablegen.commands.compare import compare
    from tablegen.commands.fit import fit
    from tablegen.commands.generate import generate
    from tablegen.commands.grade import grade
    from tablegen.commands.load import load
    from tablegen.commands.optimise import optimise
    from tablegen.commands.simulate import simulate
    from tablegen.commands.solve import solve
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that one command does not pay for the libraries of the others.
        if name in __all__:
            return getattr(import_module(f"tablegen.commands.{name}"), name)
        raise AttributeError(f"module 'tablegen' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "errors"]
