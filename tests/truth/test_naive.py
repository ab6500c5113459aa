"""The naive F is the paper's map with the velocities eliminated, and its zeros solve the user's equations."""

import ast
from math import prod
from pathlib import Path

import numpy as np
import pytest
from flint import acb, arb, fmpq

from tests.truth import jets, measure, naive
from tests.truth.cases import Case, random_case
from tests.truth.jets import Jet, constant
from tests.truth.kinds import mixed_case
from tests.truth.measure import Truth


@pytest.fixture(autouse=True)
def _precise():
    with jets.precise():
        yield


@pytest.fixture(params=[0, 1])
def truth(request):
    return Truth(random_case(request.param), 0.3)


def same(a, b):
    return abs(a - b) < 1e-50


def values(x):
    return {block: one.value for block, one in x.items()}


def field(truth, components):
    """Ψ(U) = (U2, f1(U1, U3), U4, f2(U1, U3)), for sequences whose indices add in a product."""

    def f(polynomial):
        result = {}
        for monomial, c in polynomial.terms:
            summands = [((0, 0), fmpq(c.numerator, c.denominator) * acb(1))]
            for name in monomial:
                factor = {"u": components[0], "v": components[2], "alpha": truth.centre["alpha"].value}[name]
                summands = [((i + k, j + n), p * q) for (i, j), p in summands for (k, n), q in factor.items()]
            for index, value in summands:
                result[index] = result.get(index, 0) + value
        return result

    return components[1], f(truth.case.system.f1), components[3], f(truth.case.system.f2)


def first_order(truth, positions, eigenvalue, speed):
    """The four components, with the velocities that solve rows 1 and 3, and the four invariance rows."""
    components = []
    for c in positions:
        components += [c, {index: eigenvalue(*index) * value / speed for index, value in c.items()}]
    rows = [
        {index: eigenvalue(*index) * c.get(index, 0) - speed * psi.get(index, 0) for index in {*c, *psi}}
        for c, psi in zip(components, field(truth, components), strict=True)
    ]
    assert all(same(value, 0) for row in rows[::2] for value in row.values())
    return components, rows[1::2]


def orbit_at(truth, t):
    """a_0 + 2 Σ a_n T_n(t)."""
    return [
        sum(
            (2 if n else 1) * a * arb(t).chebyshev_t(n)
            for (n, _), a in truth.centre[block].value.items()
            if n >= 0
        )
        for block in naive.ORBIT
    ]


def test_unstable_manifold_and_its_end(truth):
    x, ours = values(truth.centre), truth.equations(truth.centre)
    omega, rate, re, im = (x[name][0, 0] for name in ("omega", "floquet", "theta_re", "theta_im"))
    w, rows = first_order(truth, (x["roll_u"], x["roll_v"]), lambda n, m: acb(0, n) + rate * m, omega)
    for block, row in zip(("roll_u", "roll_v"), rows, strict=True):
        assert all(same(ours[block][mode], omega * row.get(mode, 0)) for mode in {*row, *ours[block]})
    sigma = arb(truth.case.gauge.sigma0)
    for c, a, name, factor in zip(w, orbit_at(truth, -1), naive.ROLL_END, (1, omega) * 2, strict=True):
        end = sum(z * (re + acb(0, int(np.sign(n))) * im) ** abs(n) * sigma**m for (n, m), z in c.items())
        assert same(ours[name][0, 0], factor * (end - a))


def test_stable_manifold_and_its_end(truth):
    """The two boundary rows are the same where the circle's row vanishes, and only there."""
    x = truth.centre | {"phi_re": constant(arb(2).cos()), "phi_im": constant(arb(2).sin())}
    ours, x = truth.equations(x), values(x)
    first = x["decay"][0, 0] + acb(0, 1) * x["spin"][0, 0]
    z = (x["phi_re"][0, 0] + acb(0, 1) * x["phi_im"][0, 0]) * truth.case.gauge.stable_level

    def taylor(series):
        return {((m + n) // 2, (m - n) // 2): value for (n, m), value in series.items()}

    positions = taylor(x["stable_u"]), taylor(x["stable_v"])
    p, rows = first_order(truth, positions, lambda j, k: j * first + k * first.conjugate(), 1)
    for block, row in zip(("stable_u", "stable_v"), rows, strict=True):
        own = taylor(ours[block])
        assert all(same(own.get(index, 0), row.get(index, 0)) for index in {*row, *own})
    for c, a, name in zip(p, orbit_at(truth, 1), naive.STABLE_END, strict=True):
        assert same(ours[name][0, 0], sum(y * z**j * z.conjugate() ** k for (j, k), y in c.items()) - a)
    assert same(ours["stable circle"][0, 0], 0)


def test_orbit_rows_are_the_differential_equation(truth):
    """With t = cos τ, the rows are the sine coefficients of sin τ · (a' − (L/2) Ψ(a))."""
    tau, step, ours = arb(0.7), arb(2) ** -85, truth.equations(truth.centre)
    t = tau.cos()
    here, ahead, behind = (orbit_at(truth, t + k * step) for k in (0, 1, -1))
    psi = field(truth, [{(0, 0): value} for value in here])
    for k, block in enumerate(naive.ORBIT):
        defect = (ahead[k] - behind[k]) / (2 * step) - truth.centre["length"].number / 2 * psi[k][0, 0]
        sines = sum(row * (n * tau).sin() for (n, _), row in ours[block].items() if n > 0)
        assert abs(sines - tau.sin() * defect) < 1e-40


def number(expression, point):
    """At numbers, by Arb's own functions."""

    def factor(name):
        if not hasattr(name, "function"):
            return point[name]
        argument = number(name.argument, point)
        special = {"pi": acb.pi, "reciprocal": lambda: 1 / argument}
        return special.get(name.function, getattr(argument, name.function, None))()

    return sum((fmpq(c.numerator, c.denominator) * prod(map(factor, m)) for m, c in expression.terms), acb(0))


def on_surface(series, angle, sigma, epsilon=0):
    return sum(
        acb(0, n * angle).exp()
        * (c * sigma**m + (c.conjugate() * (epsilon / sigma) ** m if m and epsilon else 0))
        for (n, m), c in series.items()
    )


@pytest.mark.parametrize(
    "kind",
    [
        "negative+derivatives+flat+shear",
        "passage+fixed+quotient+derivatives",
        "waves+derivatives",
        "roots+shear",
    ],
)
def test_rows_are_the_defect_of_the_users_equations_along_the_flow(kind):
    """Along x ↦ W(θ + x/ω, σ exp(λx/ω)), with differences in x, in the user's variables."""
    truth, angle, sigma, step = Truth(mixed_case(kind), 0.3), arb(0.8), arb(0.75), arb(2) ** -60
    x, system = truth.centre, truth.case.system
    omega, rate, epsilon = (x[name].number.real for name in ("omega", "floquet", "epsilon"))

    def state(place):
        p, q = (
            on_surface(x[block].value, angle + place / omega, sigma * (rate * place / omega).exp(), epsilon)
            for block in ("roll_u", "roll_v")
        )
        return np.array([system.origin[0] + p, system.origin[1] + q + system.shear * p])

    behind, here, ahead = (state(k * step) for k in (-1, 0, 1))
    point = dict(zip(("u", "v", "du", "dv"), [*here, *(ahead - behind) / (2 * step)], strict=True))
    forces = [number(f, point | {"alpha": x["alpha"].number}) for f in (system.f1, system.f2)]
    defect = (ahead - 2 * here + behind) / step**2 - forces
    p, q = (on_surface(truth.equations(x)[block], angle, sigma) for block in ("roll_u", "roll_v"))
    assert abs(omega**2 * defect[0] - p) < max(truth.error, 1e-30) < 1e-4 * abs(p)
    assert abs(omega**2 * defect[1] - q - system.shear * p) < max(truth.error, 1e-30)


@pytest.mark.parametrize(
    "kind",
    [
        "passage",
        "negative+derivatives+shear",
        "passage+fixed+quotient+derivatives",
        "negative+fixed+waves+derivatives",
    ],
)
def test_rows_of_negative_order_mirror_the_others(kind):
    """row[n, −m] = εᵐ conj row[n, m]. So order 0 is real, and the stored rows imply all the others."""
    truth = Truth(mixed_case(kind), 0.3)
    epsilon, rows = truth.centre["epsilon"].number, truth.equations(truth.centre)
    for row in (rows["roll_u"], rows["roll_v"]):
        assert max(abs(complex(c)) for (_, m), c in row.items() if m < 0) > 1e-4
        for n, m in {(n, abs(m)) for n, m in row}:
            assert abs(row[n, -m] - epsilon**m * row[n, m].conjugate()) < truth.error


@pytest.mark.parametrize("kind", ["passage+derivatives", "doubled+passage", "negative+derivatives"])
@pytest.mark.parametrize("half_turns", [1, 2])
def test_a_zero_of_the_passage_rows_has_an_even_plateau(kind, half_turns):
    """About the point ℓ radians before the end, for any W."""
    truth = Truth(mixed_case(kind), 0.3)
    sign, sigma0, rate = (
        truth.layout.kind.epsilon_sign,
        arb(truth.case.gauge.sigma0),
        truth.centre["floquet"].number.real,
    )
    plateau = arb(0.6)
    angle, epsilon = (
        plateau + arb.pi() * (half_turns + (sign < 0) / 2),
        sign * sigma0**2 * (-2 * rate * plateau).exp(),
    )
    own = {"plateau": plateau, "epsilon": epsilon, "theta_re": angle.cos(), "theta_im": angle.sin()}
    rows = truth.equations(truth.centre | {name: constant(value) for name, value in own.items()})
    assert same(rows["passage size"][0, 0], 0)
    assert same(rows["passage angle"][0, 0], 0)
    end, mirrored, other = (
        on_surface(truth.centre["roll_u"].value, angle - back, sigma0 * (-rate * back).exp(), epsilon)
        for back in (0, 2 * plateau, plateau)
    )
    assert same(end, mirrored)
    assert abs(end - other) > 1e-3
    assert same(rows["roll_u value"][0, 0], end - orbit_at(truth, -1)[0])


@pytest.mark.parametrize(
    ("kind", "step"), [("negative+derivatives", 2.0**-80), ("centre+roots+waves", 2.0**-12)]
)
@pytest.mark.slow
def test_jets_are_the_limits_of_differences(kind, step):
    truth, random = Truth(mixed_case(kind), 0.3), np.random.default_rng(0)
    x = truth.centre
    moves = [
        {block: jets.combine((random.normal(), one.value)) for block, one in x.items()} for _ in range(2)
    ]

    def rows(point):
        return naive.equations(truth.problem, point, x, truth.eta)

    def along(shift):
        return {b: jets.combine((1, x[b].value), (shift, moves[1][b])) for b in x}

    whole = rows({b: Jet(x[b].value, moves[0][b], moves[1][b]) for b in x})
    ahead, behind = (
        rows({b: Jet(y, moves[0][b]) for b, y in along(shift).items()}) for shift in (step, -step)
    )
    for name, row in whole.items():
        for derivative, part in ((row.second, "value"), (row.mixed, "first")):
            a, b = getattr(ahead[name], part), getattr(behind[name], part)
            for mode in {*derivative, *a}:
                assert abs((a[mode] - b[mode]) / (2 * step) - derivative[mode]) < 1e3 * step**2


def test_a_proved_segment_nearly_solves_it(loop):
    truth = Truth(Case(loop.segments[2], None, None), 0.37)
    rows = truth.equations(truth.centre)
    assert max(abs(complex(value)) for row in rows.values() for value in row.values()) < 1e-6


@pytest.mark.parametrize("module", [jets, naive, measure])
def test_it_shares_no_code_with_the_proof(module):
    imported = set()
    for node in ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            imported |= {node.module} if isinstance(node, ast.ImportFrom) else {a.name for a in node.names}
    standard = {"contextlib", "dataclasses", "fractions", "functools", "math"}
    assert imported <= standard | {"flint", "numpy", "tests.truth", "tests.truth.jets"}
