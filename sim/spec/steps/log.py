"""Waiting for something to happen, however long it takes on this phone."""

from pydantic import Field

from sim.spec.base import Text
from sim.spec.steps.base import Step


class WaitFor(Step):
    """Let time pass until a line is logged. The scenario ends if none is within ten minutes."""

    verb, shorthand = "wait_for", "log"
    log: Text = Field(description="Text that the line's message contains.")
