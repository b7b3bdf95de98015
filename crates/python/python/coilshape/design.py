"""A design: the coils to start from, the field to aim for, and the limits to keep."""

from __future__ import annotations

import dataclasses
import json
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _core, _notation, parts
from .errors import InputError
from .wires import Wires

if TYPE_CHECKING:
    from collections.abc import Callable

    from .run import Progress, Result


@dataclass(kw_only=True, slots=True)
class Design:
    """The design file as plain data, to build or change as you like.

    It is checked whenever it is used, and a fault raises ``DesignError``. ``str(design)`` is the
    text of its file, and ``copy.deepcopy`` makes a separate one.
    """

    coils: list[parts.Coil] = dataclasses.field(default_factory=list)
    formers: list[parts.Cylinder | parts.EllipticCylinder | parts.Cone | parts.Plane] = (
        dataclasses.field(default_factory=list)
    )
    wire: parts.Wire = dataclasses.field(default_factory=parts.Wire)
    symmetry: list[parts.Mirror | parts.Rotation] = dataclasses.field(default_factory=list)
    targets: list[parts.Target] = dataclasses.field(default_factory=list)
    limits: parts.Limits = dataclasses.field(default_factory=parts.Limits)
    background: parts.Background | None = None
    winding: parts.Winding = dataclasses.field(default_factory=parts.Winding)
    solver: parts.Solver = dataclasses.field(default_factory=parts.Solver)
    permeability: parts.Number | None = None
    quadrature: int | None = None
    accuracy: float | None = None

    @staticmethod
    def load(path: parts.Path) -> Design:
        """Read a design file. Its values come in SI units, with every default filled in."""
        return _from_json(_core.load_design(path))

    @staticmethod
    def parse(text: str) -> Design:
        """Read the text of a design file. Its paths lead from the working folder."""
        return _from_json(_core.parse_design(text))

    @staticmethod
    def template(name: str) -> Design:
        """The design that ``coilshape new NAME`` prints."""
        templates = dict(_core.templates())
        if name not in templates:
            raise InputError(f"there is no template {name!r}; there are {', '.join(templates)}")
        return Design.parse(templates[name])

    def save(self, path: parts.Path) -> None:
        """Write the design file, with no loss of digits."""
        _core.save_design(self._spelt(), path)

    def wires(self) -> Wires:
        """The coils as they now are, with their symmetric copies: for fields, figures and export."""
        return Wires._wrap(_core.Wires.of_design(self._spelt()))

    def optimise(
        self,
        callback: Callable[[Progress], object] | None = None,
        *,
        folder: parts.Path | None = None,
        threads: int | None = None,
    ) -> Result:
        """Improve the coils or, if there are none, design a winding. The design is not changed.

        ``callback`` hears of each evaluation, and ends the run by raising ``StopIteration``, as
        in SciPy. Ctrl-C raises ``Interrupted``, which holds the best result so far. A ``folder``
        gets the files that ``coilshape optimise`` writes, and lets a killed run go on. ``threads``
        is one for each core by default.
        """
        from .run import _optimise

        return _optimise(self._spelt(), [], callback, folder, threads)

    def __str__(self) -> str:
        return _core.format_design(self._spelt())

    def _repr_svg_(self) -> str | None:
        return self.wires()._repr_svg_() if self.coils else None

    def _spelt(self) -> str:
        return f"(version: 1, {_notation.spell_keys(self)})"


def _from_json(text: str) -> Design:
    return Design(**_notation.build_keys(json.loads(text)))
