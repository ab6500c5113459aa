"""A second F, written from the mathematics in docs/, with dictionaries and Arb.

It imports nothing of the project. Every block is a `Jet`, so one evaluation gives F with a first and a
second derivative. Layouts, gauges and systems are read as plain data.
"""

from fractions import Fraction
from functools import lru_cache

from flint import acb, arb, fmpq

from tests.truth.jets import ONE, ZERO, Jet, Series, combine, jet, precise

SCALARS = ("alpha", "omega", "floquet", "length", "theta_re", "theta_im", "phi_re", "phi_im", "decay", "spin")
ORBIT = ("orbit_u", "orbit_du", "orbit_v", "orbit_dv")
SERIES = ("roll_u", "roll_v", *ORBIT, "stable_u", "stable_v")
BLOCKS = SCALARS + SERIES
OFFSETS = ("offset_u", "offset_du", "offset_v", "offset_dv")
ORBITS = ORBIT + OFFSETS
ALL_SERIES = SERIES + OFFSETS
PAIR_SCALARS = ("asymmetry", "theta_spread", "phi_spread", "theta_offset", "length_offset", "friction")
ROLL_END = ("roll_u value", "roll_u velocity", "roll_v value", "roll_v velocity")
STABLE_END = ("stable_u value", "stable_u velocity", "stable_v value", "stable_v velocity")


def evaluate(expression, values):
    """Return the jet of an expression. `values` holds the jets of its names, and gains its calls."""
    total = ZERO
    for monomial, coefficient in expression.terms:
        term = jet(coefficient)
        # Calls come last, as they have the most modes.
        for factor in sorted(monomial, key=lambda factor: hasattr(factor, "function")):
            if factor not in values:
                values[factor] = evaluate(factor.argument, values).apply(factor.function)
            term = term * values[factor]
        total = total + term
    return total


def force(system, p, dp, q, dq, alpha):
    """Return p'' and q'', where u = origin[0] + p and v = origin[1] + q + shear·p."""
    u0, v0 = system.origin
    shear = system.shear
    values = {"u": p + u0, "du": dp, "v": q + shear * p + v0, "dv": dq + shear * dp, "alpha": alpha}
    f1, f2 = (evaluate(f, values) for f in (system.f1, system.f2))
    return f1, f2 - shear * f1


# The next functions are rules for `Jet.mapped`. Each lists where the mode (n, m), with the value c, goes.


def _times_in(n, m, c):
    return [((n, m), acb(0, n) * c)] if n else []


def _times_m(n, m, c):
    return [((n, m), m * c)] if m else []


def _reflected(n, m, c, order):
    return [((n, -m), c.conjugate())] if m == order else []


def _on_level(n, m, c, index, level):
    return [((0, 0), c * arb(level) ** m)] if n == index else []


def _part(n, m, c, mode, part):
    return [((0, 0), acb(c.imag if part else c.real))] if (n, m) == mode else []


def _at_end(n, m, c, end):
    return [((0, 0), c * end ** abs(n))]


def _twice_n(n, m, c):
    return [((n, m), 2 * n * c)] if n else []


def _shifted(n, m, c):
    """c[n + 1] − c[n − 1], for n ≠ 0."""
    return [((k, m), value) for k, value in ((n - 1, c), (n + 1, -c)) if k]


@lru_cache(maxsize=256)
def two_sided(c, epsilon):
    """Return the series c with its mirror image, which has the terms conj c[n, m] zⁿ (ε/σ)ᵐ for m ≥ 1."""
    orders = sorted({m for _, m in c.modes if m}) if epsilon.modes else []
    return sum((epsilon**m * c.mapped(_reflected, m) for m in orders), c)


def flowing(c, rate, frequency):
    """Return e·c, the derivative of c along z = exp(i·frequency·t), σ = exp(rate·t)."""
    return rate * c.mapped(_times_m) + frequency * c.mapped(_times_in)


@lru_cache(maxsize=256)
def _manifold_rows(system, u, v, alpha, rate, frequency, speed):
    """Return the two rows e²c − speed² f of a manifold, at the orders of both signs."""
    eu = flowing(u, rate, frequency)
    ev = flowing(v, rate, frequency)
    slowness = speed.apply("reciprocal")
    forces = force(system, u, eu * slowness, v, ev * slowness, alpha)
    return [flowing(e, rate, frequency) - speed * speed * f for e, f in zip((eu, ev), forces, strict=True)]


@lru_cache(maxsize=256)
def _orbit_rows(system, u, du, v, dv, alpha, length):
    """Return the four rows 2n a[n] + (L/2)(Ψ[n + 1] − Ψ[n − 1]) of the orbit."""
    f1, f2 = force(system, u, du, v, dv, alpha)
    return [
        a.mapped(_twice_n) + 0.5 * length * psi.mapped(_shifted)
        for a, psi in zip((u, du, v, dv), (du, f1, dv, f2), strict=True)
    ]


@lru_cache(maxsize=1024)
def _turn(re, im, n):
    """Return zⁿ for z = re + i·im. For n < 0, the conjugate of z stands for 1/z."""
    if n == 0:
        return ONE
    if n > 0:
        return _turn(re, im, n - 1) * (re + 1j * im)
    return _turn(re, im, n + 1) * (re + -1j * im)


@lru_cache(maxsize=256)
def _meeting(c, rate, frequency, re, im, level):
    """Return the values of c and of e·c at the phase re + i·im and at σ = level."""
    return [
        sum((_turn(re, im, n) * y.mapped(_on_level, n, level) for n in sorted({n for n, _ in c.modes})), ZERO)
        for y in (c, flowing(c, rate, frequency))
    ]


def exponents(x, family):
    """Return the rate and the frequency of a manifold."""
    return (x["floquet"], ONE) if family == "roll" else (x["decay"], x["spin"])


def _manifold(problem, x, family, speed, phase, level, end, epsilon):
    """Return a manifold's series rows, its circle row, and the rows that join it to the orbit's `end`."""
    motion = exponents(x, family)
    re = x[f"{phase}_re"]
    im = x[f"{phase}_im"]
    w = {j: two_sided(x[f"{family}_{j}"], epsilon) for j in "uv"}
    rows = {f"{family} circle": re * re + im * im - 1}
    series_rows = _manifold_rows(problem.system, w["u"], w["v"], x["alpha"], *motion, speed)
    for j, row in zip("uv", series_rows, strict=True):
        value, velocity = _meeting(w[j], *motion, re, im, level)
        rows[f"{family}_{j}"] = row
        rows[f"{family}_{j} value"] = value - x[f"orbit_{j}"].mapped(_at_end, end)
        rows[f"{family}_{j} velocity"] = velocity - speed * x[f"orbit_d{j}"].mapped(_at_end, end)
    return rows


@lru_cache(maxsize=256)
def _bundle_scale(scale, u, v):
    """Return the gauge's functional g of the order 1 of the roll's manifold (u, v)."""
    return sum(
        entry * c.mapped(_part, (n, 1), part)
        for c, modes in zip((u, v), scale, strict=True)
        for n, pair in enumerate(modes)
        for part, entry in enumerate(pair)
    )


def _passage(x, sigma0, sign):
    """ε = ±σ0² exp(−2λℓ), and θ exp(−iℓ) is real if ε > 0 and imaginary if ε < 0."""
    decay = (-2 * x["floquet"] * x["plateau"]).apply("exp")
    centre = (x["theta_re"] + 1j * x["theta_im"]) * (-1j * x["plateau"]).apply("exp")
    vanishing_part = 1 if sign > 0 else 0
    return {
        "passage size": x["epsilon"] - sign * Fraction(sigma0) ** 2 * decay,
        "passage angle": centre.mapped(_part, (0, 0), vanishing_part),
    }


@precise()
def equations(problem, x, centre, eta):
    """Return every row of F at x, with no mode dropped. For a front, x["epsilon"] is the parameter."""
    gauge = problem.gauge
    layout = problem.layout
    orbit = _orbit_rows(problem.system, *(x[block] for block in ORBIT), x["alpha"], x["length"])
    rows = dict(zip(ORBIT, orbit, strict=True))
    rows |= _manifold(problem, x, "stable", ONE, "phi", gauge.stable_level, 1, ZERO)
    rows["eigenvector scale"] = x["stable_u"].mapped(_part, (1, 1), 0) - gauge.stable_scale
    rows["eigenvector angle"] = x["stable_u"].mapped(_part, (1, 1), 1)
    if layout.has_roll:
        rows |= _manifold(problem, x, "roll", x["omega"], "theta", gauge.sigma0, -1, x["epsilon"])
        rows["bundle scale"] = _bundle_scale(gauge.bundle_scale, x["roll_u"], x["roll_v"]) - 1
    else:
        rows |= {f"{block} at the centre": x[block].mapped(_at_end, -1) for block in ORBIT[1::2]}
    if layout.kind.epsilon_sign:
        rows |= _passage(x, gauge.sigma0, layout.kind.epsilon_sign)
    if problem.alpha is None:
        steps = zip(scalars(layout), eta, strict=True)
        rows["arclength"] = sum((x[name] - centre[name]) * weight for name, weight in steps)
    else:
        rows["parameter"] = x["alpha"] - problem.alpha
    return rows


def family_of(block):
    if block in OFFSETS:
        return "orbit"
    return block.partition("_")[0] if block in SERIES else None


def is_pair(layout):
    return "pair" in layout.kind.name


def is_odd_pair(layout):
    return "odd pair" in layout.kind.name


def on_lattice(layout, block, n, m):
    return {
        None: n == m == 0,
        "orbit": m == 0,
        "roll": layout.orientable or (n + m) % 2 == 0,
        "stable": (n + m) % 2 == 0 and abs(n) <= m and (m >= 1 or layout.free_flat),
    }[family_of(block)]


def widths(layout, block):
    """Return the largest |n| that is kept at each order of a block. A scalar has the one mode (0, 0)."""
    if block not in ALL_SERIES:
        return (0,)
    by_name = {family.name: kept for family, kept in layout.widths.items()}
    return by_name[family_of(block)]


def is_finite(layout, block, n, m):
    return m < len(widths(layout, block)) and abs(n) <= widths(layout, block)[m]


def _coordinates(layout, block):
    """Return (block, n, m, part) for each real coordinate of a block, in the order of storage."""
    modes = [(n, m) for m, width in enumerate(widths(layout, block)) for n in range(width + 1)]
    modes = [mode for mode in modes if on_lattice(layout, block, *mode)]
    return [(block, n, m, 0) for n, m in modes] + [(block, n, m, 1) for n, m in modes if n and m]


def scalars(layout):
    if not layout.has_roll:
        return "alpha", "length", "phi_re", "phi_im", "decay", "spin"
    names = SCALARS
    if is_pair(layout):
        names += PAIR_SCALARS
    if is_odd_pair(layout):
        names += ("theta_mean",)
    return (*names, "epsilon", "plateau") if layout.kind.epsilon_sign else names


def series(layout):
    if is_pair(layout):
        return ("roll_u", "roll_v", *ORBITS, "stable_u", "stable_v")
    return SERIES if layout.has_roll else SERIES[2:]


def blocks(layout):
    return scalars(layout) + series(layout)


def border(layout, alpha=None):
    """Return the names of the scalar rows, in order. `alpha` is the value of the parameter if it is fixed."""
    rows = []
    if alpha is None:
        rows.append("arclength")
    if layout.has_roll:
        rows += ["bundle scale", "roll circle", *ROLL_END]
    else:
        rows += ["orbit_du at the centre", "orbit_dv at the centre"]
    rows += ["eigenvector scale", "eigenvector angle", "stable circle", *STABLE_END]
    if is_pair(layout):
        for row in ROLL_END + STABLE_END:
            rows.insert(rows.index(row) + 1, f"{row} offset")
        rows += ["phi sine", "theta sine"]
    if is_odd_pair(layout):
        rows.append("theta cosine")
    if layout.kind.epsilon_sign:
        rows += ["passage size", "passage angle"]
    if alpha is not None:
        rows.append("parameter")
    return tuple(rows)


def unknown_coordinates(layout):
    """Return (block, n, m, part) for each entry of a vector of unknowns."""
    return [coordinate for block in blocks(layout) for coordinate in _coordinates(layout, block)]


def row_coordinates(layout, alpha=None):
    """Return (row, n, m, part) for each finite entry of F. The orbit has no rows with n = 0."""
    return [
        (row, n, m, part)
        for row in border(layout, alpha) + series(layout)
        for _, n, m, part in _coordinates(layout, row)
        if not (row in ORBITS and n == 0)
    ]


def mode_pair(n, m, value):
    """Return the series that has this mode and its conjugate, and no other."""
    return Series({(-n, m): acb(value).conjugate(), (n, m): acb(value)})


def point(layout, vector):
    """Return the jet of each block for a vector of coordinates. If ε is no unknown, its jet is 0."""
    x = {block: [] for block in (*blocks(layout), "epsilon")}
    for (block, n, m, part), value in zip(unknown_coordinates(layout), vector, strict=True):
        if value != 0:
            x[block].append((arb(value), mode_pair(n, m, 1j**part)))
    return {block: Jet(combine(*pairs)) for block, pairs in x.items()}


def read(named, coordinates):
    """Return the values of these coordinates, given a series for each name."""
    return [named[name][n, m].imag if part else named[name][n, m].real for name, n, m, part in coordinates]


def interpolate(values, s):
    """Return the value at s of the polynomials whose row j of `values` is at the node −cos(πj/N)."""
    degree = len(values) - 1
    nodes = [-arb.cos_pi_fmpq(fmpq(j, degree or 1)) for j in range(degree + 1)]
    basis = [arb(1)] * len(nodes)
    for j, node in enumerate(nodes):
        for other in nodes[:j] + nodes[j + 1 :]:
            basis[j] = basis[j] * (s - other) / (node - other)
    return [sum(b * y for b, y in zip(basis, column, strict=True)).mid() for column in values.T.tolist()]
