"""Running a design, and its objective as a plain function."""

from __future__ import annotations

import html
import json
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from .design import Design, _from_json
from .errors import InputError, Interrupted, _tell
from .parts import Path
from .wires import Array, Wires, _figures

Objective: TypeAlias = Callable[[Array], tuple[float, ArrayLike]]


class Progress(NamedTuple):
    """The state of a run just after an evaluation.

    ``objective`` is the latest, and ``best`` that of the stage's best design, which misses its
    worst limit by the share ``violation``.
    """

    stage: str
    evaluations: int
    max_evaluations: int
    objective: float
    best: float
    violation: float


class Result:
    """What a run ends with. In a notebook it shows its report.

    Attributes:
        objective: Of the best design.
        evaluations: In all stages and starts.
        seconds: Spent solving.
        stop: Why the run ended, such as ``"tolerance"`` or ``"interrupted"``.
        feasible: Whether every limit is met.
    """

    def __init__(self, outcome: _core.Outcome) -> None:
        self._outcome = outcome
        self.objective, self.evaluations, self.seconds, self.stop, self.feasible = outcome.verdict()

    @property
    def design(self) -> Design:
        """The best design, as a fresh copy that is yours to change and run again."""
        return _from_json(self._outcome.design())

    @property
    def start(self) -> Design:
        """The design whose wires were first moved: files are fitted, a missing winding guessed."""
        return _from_json(self._outcome.start())

    @property
    def history(self) -> Array:
        """A row for each evaluation: the objective, and the share by which a limit is missed."""
        return self._outcome.history().reshape(-1, 2)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What ``summary.json`` holds: the ``limits``, and the figures ``before`` and ``after``."""
        return _figures(json.loads(self._outcome.summary()))

    def wires(self) -> Wires:
        """The best design's wires: for fields, figures and export."""
        return self.design.wires()

    def report(self) -> str:
        """The report, as one HTML page."""
        return self._outcome.report()

    def save(self, folder: Path) -> None:
        """Write the files that ``coilshape optimise`` does. Earlier ones move to ``earlier/``."""
        self._outcome.save(folder)

    def __repr__(self) -> str:
        verdict = "every limit is met" if self.feasible else "a limit is missed"
        return (
            f"<Result: objective {self.objective:.6g} after {self.evaluations} evaluations, "
            f"{verdict}, stop: {self.stop}>"
        )

    def _repr_html_(self) -> str:
        return _framed(self.report())

    def _repr_svg_(self) -> str:
        return self.wires()._repr_svg_()


class Problem:
    """A design's objective as a function of a vector x: ``value, gradient = problem(x)``.

    For each coil in turn, x lists the free coordinates of each control point in metres (or the
    slide of a rigid coil), and then its current if that may vary. Of the limits, only ``bounds``
    bind another library's optimiser; ``limits_at`` tells how the rest stand.
    """

    def __init__(self, design: Design) -> None:
        self._design = design._spelt()
        self._core = _core.Problem(self._design)
        self._objectives: list[Objective] = []

    @property
    def start(self) -> Array:
        """x for the design's own coils."""
        return self._core.start()

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """The least and the greatest value of each variable; either may be infinite."""
        return self._core.bounds()

    def __call__(self, x: ArrayLike) -> tuple[float, Array]:
        """The objective at ``x`` and its gradient, the added objectives included."""
        at = _vector(x)
        value, gradient = self._core.value_and_gradient(at)
        for objective in self._objectives:
            more, slope = _checked(objective)(at.copy())
            value, gradient = value + more, gradient + slope
        return value, gradient

    def add_objective(self, objective: Objective) -> None:
        """Add a function of x, which returns its value and its gradient, to the objective."""
        self._objectives.append(objective)

    def design_at(self, x: ArrayLike) -> Design:
        """The design with its coils at ``x``."""
        return _from_json(self._core.design_at(_vector(x)))

    def limits_at(self, x: ArrayLike) -> list[dict[str, Any]]:
        """Each limit's ``name``, ``value`` and ``bound`` at ``x``, and whether it is ``met``."""
        limits: list[dict[str, Any]] = json.loads(self._core.limits_at(_vector(x)))
        return limits

    def optimise(
        self, callback: Callable[[Progress], object] | None = None, *, threads: int | None = None
    ) -> Result:
        """As ``Design.optimise``, with the added objectives, and under every limit."""
        return _optimise(self._design, self._objectives, callback, None, threads)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (Design.parse(self._design),), {"_objectives": self._objectives}


def _vector(x: ArrayLike) -> Array:
    vector = np.asarray(x, dtype=float)
    if vector.ndim != 1:
        raise InputError(f"x is one row of numbers, not of shape {vector.shape}")
    return vector


def _checked(objective: Objective) -> Callable[[Array], tuple[float, list[float]]]:
    def call(x: Array) -> tuple[float, list[float]]:
        value, slope = objective(x)
        gradient = np.asarray(slope, dtype=float)
        if gradient.shape != x.shape:
            raise InputError(f"an objective's gradient has shape {gradient.shape}, not {x.shape}")
        return float(value), gradient.tolist()

    return call


def _optimise(
    design: str,
    objectives: Sequence[Objective],
    callback: Callable[[Progress], object] | None,
    folder: Path | None,
    threads: int | None,
) -> Result:
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"threads must be from 1 to 1024, not {threads}")
    checked = [_checked(objective) for objective in objectives]
    relay = (lambda *fields: callback(Progress(*fields))) if callback else None
    outcome, raised = _core.optimise(design, checked, folder, threads, _tell, relay)
    if isinstance(raised, KeyboardInterrupt):
        raise Interrupted(Result(outcome)) from None
    if raised is not None and not isinstance(raised, StopIteration):
        raise raised
    return Result(outcome)


def _framed(page: str) -> str:
    """A page inside a notebook, where its styles and scripts cannot reach the rest."""
    style = "width: 100%; height: 48rem; border: 0; background: white"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
