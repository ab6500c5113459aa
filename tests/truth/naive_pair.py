"""A second pair map, written from docs/mathematics/rungs.md. It imports nothing of the project.

It splits no expression. It takes the real square root a of b, evaluates the rows of both halves, and forms
their half sum and half difference. So it needs 0 < b < 1. The factors of a spread come from the recurrence
of multiple angles.
"""

from functools import lru_cache

from tests.truth import naive
from tests.truth.jets import ONE, ZERO, precise


def _root(x):
    return (0.5 * x.apply("log")).apply("exp")


@lru_cache(maxsize=4096)
def _multiple_angle(y, n, odd, is_sine):
    """Return cos nδ and sin nδ, each over its value at n = 1 where the mathematics divides by that.

    Each obeys f(n + k) = 2 cos(kδ) f(n) − f(n − k), with k = 1, or k = 2 in an odd pair, and y = cos kδ.
    """
    if odd:
        first_values = {-1: -1 * ONE if is_sine else ONE, 0: ZERO, 1: ONE, 2: ZERO}
    else:
        first_values = {0: ZERO, 1: ONE} if is_sine else {0: ONE, 1: y}
    if n in first_values:
        return first_values[n]
    k = 2 if odd else 1
    return 2 * y * _multiple_angle(y, n - k, odd, is_sine) - _multiple_angle(y, n - 2 * k, odd, is_sine)


@lru_cache(maxsize=256)
def _cosine_and_sine_sums(c, re, im, y, level, odd):
    """Return the two readings C and S of a series."""
    sums = [ZERO, ZERO]
    for n in sorted({n for n, _ in c.modes}):
        turned = naive._turn(re, im, n) * c.mapped(naive._on_level, n, level)
        sums[0] += turned * _multiple_angle(y, abs(n), odd, False)
        sums[1] += turned * _multiple_angle(y, abs(n), odd, True) * (1j if n > 0 else -1j)
    return sums


@lru_cache(maxsize=256)
def _flowing(c, rate, frequency):
    return naive.flowing(c, rate, frequency)


@lru_cache(maxsize=256)
def _square_roots(b, odd):
    """Return a, and κ or 1."""
    return _root(b), _root(ONE - b) if odd else ONE


@lru_cache(maxsize=256)
def _half_orbit(problem, side, alpha, b, length, length_offset, friction, *series):
    """Return the orbit of U⁺ or U⁻, for the side 1 or −1, and its four rows with friction."""
    a, kappa = _square_roots(b, naive.is_odd_pair(problem.layout))
    a = side * a
    orbit = [kappa * mean + a * offset for mean, offset in zip(series[:4], series[4:], strict=True)]
    u, du, v, dv = orbit
    values = {"u": u, "du": du, "v": v, "dv": dv, "alpha": alpha}
    pushes = [naive.evaluate(problem.first_integral.derivative(name), values) for name in ("du", "dv")]
    forces = naive.force(problem.system, *orbit, alpha)
    f1, f2 = (force + a * kappa * friction * push for force, push in zip(forces, pushes, strict=True))
    half_length = 0.5 * (length + a * kappa * length_offset)
    rows = [
        c.mapped(naive._twice_n) + half_length * psi.mapped(naive._shifted)
        for c, psi in zip(orbit, (du, f1, dv, f2), strict=True)
    ]
    return orbit, rows


def _half(problem, x, side):
    """Return the orbit's rows and the boundary rows of one half."""
    odd = naive.is_odd_pair(problem.layout)
    a, kappa = _square_roots(x["asymmetry"], odd)
    scalars = (x[name] for name in ("alpha", "asymmetry", "length", "length_offset", "friction"))
    orbit, orbit_rows = _half_orbit(problem, side, *scalars, *(x[block] for block in naive.ORBITS))
    orbit = dict(zip(naive.ORBIT, orbit, strict=True))
    rows = dict(zip(naive.ORBIT, orbit_rows, strict=True))

    theta_cosine = kappa * x["theta_mean"] if odd else ONE
    gauge = problem.gauge
    for family, phase, cosine, sine, level, speed, end, epsilon in (
        ("roll", "theta", theta_cosine, a * x["theta_offset"], gauge.sigma0, x["omega"], -1, x["epsilon"]),
        ("stable", "phi", kappa, a, gauge.stable_level, ONE, 1, ZERO),
    ):
        place = (x[f"{phase}_re"], x[f"{phase}_im"], x[f"{phase}_spread"], level, odd)
        for j in "uv":
            c = naive.two_sided(x[f"{family}_{j}"], epsilon)
            for row, series, on_orbit in (
                ("value", c, orbit[f"orbit_{j}"]),
                ("velocity", _flowing(c, *naive.exponents(x, family)), speed * orbit[f"orbit_d{j}"]),
            ):
                of_cosine, of_sine = _cosine_and_sine_sums(series, *place)
                reading = cosine * of_cosine + side * sine * of_sine
                rows[f"{family}_{j} {row}"] = reading - on_orbit.mapped(naive._at_end, end)
    return rows


def _spread_rows(x, odd):
    b = x["asymmetry"]
    theta = x["theta_spread"]
    phi = x["phi_spread"]
    if not odd:
        return {"phi sine": phi**2 + b - 1, "theta sine": theta**2 + b * x["theta_offset"] ** 2 - 1}
    return {
        "phi sine": phi + 2 * b - 1,
        "theta sine": theta + 2 * b * x["theta_offset"] ** 2 - 1,
        "theta cosine": theta - 2 * (ONE - b) * x["theta_mean"] ** 2 + 1,
    }


@precise()
def equations(problem, x, centre, eta):
    """Return every row of the pair map at x. Those that both halves share are a front's."""
    odd = naive.is_odd_pair(problem.layout)
    a, kappa = _square_roots(x["asymmetry"], odd)
    rows = naive.equations(problem, x, centre, eta) | _spread_rows(x, odd)
    right = _half(problem, x, 1)
    left = _half(problem, x, -1)
    offset_names = dict(zip(naive.ORBIT, naive.OFFSETS, strict=True))
    for name in right:
        rows[name] = (right[name] + left[name]) * (2 * kappa).apply("reciprocal")
        offset = (right[name] - left[name]) * (2 * a).apply("reciprocal")
        rows[offset_names.get(name, f"{name} offset")] = offset
    return rows
