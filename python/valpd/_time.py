"""A dynamic network, one step at a time."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from . import _native
from ._errors import usage
from ._evidence import Evidence, Findings
from ._listener import Listener


@dataclass(frozen=True, kw_only=True)
class Filtered:
    """The answer for one step, which counts from 0. A marginal below 1e-308 is 0 here.

    `actions` and `expected_utility` are None unless a decision is among the targets.
    """

    step: int
    ln_pr_evidence: float
    marginals: dict[str, dict[str, float]]
    actions: dict[str, str] | None = None
    expected_utility: dict[str, dict[str, float]] | None = None


class Stepper:
    """Follows one sequence, and remembers its steps. `Model.stepper` makes it."""

    def __init__(
        self, native: _native.Stepper, findings: Callable[[Evidence | None], Findings]
    ) -> None:
        self._native, self._findings = native, findings

    def step(self, evidence: Evidence | None = None) -> Filtered:
        """Takes the next step, and gives its marginals given all the steps so far.

        Evidence that is impossible, or has a value that is no state, raises an error. The step
        still counts, as one with no findings, so you can catch the error and go on.
        """
        with Listener("step") as listener:
            return Filtered(**json.loads(self._native.step(listener, self._findings(evidence))))

    def predict(self, steps: int = 1) -> Filtered:
        """The marginals so many steps after the latest. It takes no step."""
        if steps < 1:
            raise usage(f"steps={steps} is no step to come", "give 1 or more")
        with Listener("predict") as listener:
            return Filtered(**json.loads(self._native.predict(listener, steps)))

    def restart(self) -> None:
        """Forgets all steps, so that the next is step 0."""
        self._native.restart()
