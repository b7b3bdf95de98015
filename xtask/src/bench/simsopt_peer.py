"""simsopt's side of `cargo xtask bench`: one line of JSON in, one out.

A request names a job and its arguments, and is answered with the job's numbers. `null` asks for
the seconds that the last job takes. Only simsopt's own calls are timed.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

# JAX sizes its thread pool by the cores that it may use, when it is imported.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import numpy as np  # type: ignore[import-not-found, unused-ignore]
import simsoptpp  # type: ignore[import-not-found, unused-ignore]
from scipy import special  # type: ignore[import-not-found, import-untyped, unused-ignore]
from simsopt import field, geo  # type: ignore[import-not-found, import-untyped, unused-ignore]

# A job is the work to time, and a function that gathers the numbers that it left.
Job = tuple[Callable[[], object], Callable[[], list[Any]]]


def biot_savart(given: dict[str, Any], gradient: bool, adjoint: bool) -> Job:
    """B or dBz/dz, and its adjoint, straight on the C++ kernels with the outputs allocated."""
    coils, points = given["coils"], np.array(given["points"])
    gammas = list(np.reshape(given["positions"], (coils, -1, 3)))
    count = len(gammas[0])  # simsopt's quadrature weight is 1 / count
    dashes = list(np.reshape(given["elements"], (coils, -1, 3)) * count)
    v, v_gradient = np.array(given["weights"]), np.zeros((len(points), 3, 3))
    v_gradient[:, 2, 2] = v[:, 2]

    def zeros(*shape: int, wanted: bool = True) -> list[Any]:
        return [np.zeros(shape) for _ in range(coils if wanted else 0)]

    b, db = zeros(len(points), 3), zeros(len(points), 3, 3, wanted=gradient)
    of_b = [zeros(count, 3), zeros(count, 3)]
    of_db = [zeros(count, 3, wanted=gradient), zeros(count, 3, wanted=gradient)]

    def work() -> None:
        simsoptpp.biot_savart(points, gammas, dashes, b, db, [])
        if adjoint:
            ones = [1.0] * coils
            simsoptpp.biot_savart_vjp_graph(
                points, gammas, dashes, ones, v, *of_b, v_gradient, *of_db
            )

    def numbers() -> list[Any]:
        values = np.sum(db, axis=0)[:, 2, 2] if gradient else np.sum(b, axis=0)
        by_position, by_dash = of_db if gradient else of_b
        return [values, by_position, np.array(by_dash) * count] if adjoint else [values]

    return work, numbers


def rings(given: dict[str, Any]) -> Job:
    """The inductance of coaxial rings in series, and its derivative by each ring's height."""
    curves = [geo.CurveXYZFourier(given["nodes"], 1) for _ in given["heights"]]
    for curve, height in zip(curves, given["heights"]):
        for name, value in (
            ("xc(1)", given["radius"]),
            ("ys(1)", given["radius"]),
            ("zc(0)", height),
        ):
            curve.set(name, value)
    core = field.regularization_circ(given["wire"])
    energy = field.B2Energy(
        [field.RegularizedCoil(c, field.Current(1.0), core) for c in curves]
    )
    results: list[Any] = []

    def work() -> None:
        results[:] = float(energy.J()), energy.dJ(partials=True)

    def numbers() -> list[Any]:
        slopes = [results[1](c)[c.local_dof_names.index("zc(0)")] for c in curves]
        return [2e6 * np.array([results[0], *slopes])]  # from megajoules at 1 A

    return work, numbers


def closed_form(given: dict[str, Any]) -> Job:
    """The same inductance from the ring's formula and Maxwell's."""
    radius, heights = given["radius"], np.array(given["heights"])
    gaps = np.subtract.outer(heights, heights)[~np.eye(len(heights), dtype=bool)]
    m = 4 * radius**2 / (4 * radius**2 + gaps**2)
    mutual = ((2 - m) * special.ellipk(m) - 2 * special.ellipe(m)) / np.sqrt(m)
    own = len(heights) * (np.log(8 * radius / given["wire"]) - 1.75)
    return lambda: None, lambda: [4e-7 * np.pi * radius * (own + mutual.sum())]


JOBS: dict[str, Callable[[dict[str, Any]], Job]] = {
    "field": lambda given: biot_savart(given, gradient=False, adjoint=False),
    "field and adjoint": lambda given: biot_savart(given, gradient=False, adjoint=True),
    "derivative and adjoint": lambda given: biot_savart(
        given, gradient=True, adjoint=True
    ),
    "rings": rings,
    "closed form": closed_form,
}


def main() -> None:
    for line in sys.stdin:
        if request := json.loads(line):
            work, numbers = JOBS[request["job"]](request["arguments"])
            work()
            answer = np.concatenate([np.ravel(part) for part in numbers()]).tolist()
        else:
            start = time.perf_counter()
            work()
            answer = time.perf_counter() - start
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
