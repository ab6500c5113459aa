"""For each term of Y0, Z and Z2, a case in which that term is most of the bound and of the truth.

On real data most terms hide behind larger ones. Here x̄ has a few modes, and A reads one row of F.
"""

import numpy as np
import pytest

from snakeproof.rigorous.contraction.extent import Extent
from snakeproof.rigorous.contraction.gains import Gains
from snakeproof.rigorous.contraction.norms import Norms
from tests.rigorous.exact import absorbed, exact
from tests.truth.cases import coordinate, polynomial, sparse_case
from tests.truth.compare import assert_dominated, drift_ratios, y0_ratios, z2_ratios, z_ratios
from tests.truth.measure import Truth
from tests.truth.naive import row_coordinates


def series(block):
    return lambda n, m=0, part=0: (block, n, m, part)


W, WV, P, PV = map(series, ("roll_u", "roll_v", "stable_u", "stable_v"))
U, DU, V = map(series, ("orbit_u", "orbit_du", "orbit_v"))
LINEAR = {"v": 1}
SQUARE = {"uu": 1}
CUBE = {"uuu": 1}
VALUE = "roll_u value"
VELOCITY = "roll_u velocity"
P_VALUE = "stable_u value"
P_VELOCITY = "stable_u velocity"
WIDE = {"roll": (8, 8, 8, 8), "roll_fourier": 3.0}
LARGE = {"epsilon": 0.38}
"""q = ε/ν² is 0.243."""
EVEN_TAIL = {"roll": (3,) * 12, "passage": 1, "block": "roll_u"}
SLOW_DECAY = LARGE | {"floquet": 0.34}
"""With EVEN_TAIL: A is nearly as large as it gets at all the modes (4, m) of low orders."""
TALL = {"roll": (3, 2, 3, 2, 2)}
FAST = {"floquet": 20}
"""So that the factor m of a derivative outweighs its factor n."""
GROWTH = polynomial({"u": 1}).apply("exp") - polynomial({"": 1})
TWICE = polynomial({"aa": 1})
RIPPLE = {W(0): 1, W(2): 0.001, WV(0): 1}
"""With a tolerance of 0.1, a product moves the ripple into its remainder."""


def slopes(per_n, per_m):
    return {"roll_per_n": per_n, "roll_per_m": per_m, "stable_per_n": 1.0, "stable_per_m": 1.0}


def term(name, *directions, block="alpha", at=(), least=0.3, **case):
    """The truth is taken in `block`, at s = 1, and for Z2 after the steps `at` from x̄.

    It must be more than `least` of the bound.
    """
    return pytest.param(
        case, [*map(direction, directions)], block, dict(at), least, id=name.replace(" ", "-")
    )


def direction(name):
    block, n, m, part = coordinate(name)
    return block, n, m, 1j if part else 1


Y0 = [
    term("border row", row="roll circle", x={"theta_re": 1.25}),
    term("product in s", row="eigenvector scale", gain=(0, 1), x={P(1, 1): (-0.5, 1.5)}),
    term("high degrees in s", row=VALUE, roll=(7, 2), x={W(7): 1, "theta_re": (-1, 1)}),
    term("cubic in s", row=W(0, 2), x={W(0, 2): (-1, 1), "floquet": (0.01, 2)}),
    term("weighted output", row="roll circle", to=W(3, 2, 1), block="roll_u", x={"theta_re": 1.25}),
    term("Fourier tail", block="roll_u", f1=SQUARE, x={W(3): 1}),
    term("imaginary tail", block="roll_u", f1={"uv": 1}, x={W(0, 2): 1, WV(1, 1, 1): 1}),
    term("Taylor tail", block="roll_u", f1=SQUARE, x={W(0, 2): 1, "floquet": (1, 0.1)}),
    term("tail of high degree", block="roll_u", f1={"uuaaaaa": 1}, x={W(3): 1, "alpha": (-1, 1)}),
    term("stable tail", block="stable_u", f1=SQUARE, x={P(0, 2): 1, "decay": -0.05, "spin": 5}),
    term("row past the orbit", block="orbit_u", x={DU(3): 1}),
    term("remainder", row=W(2), f1={"uv": 1}, x=RIPPLE | {WV(0): 99}, tolerance=0.1),
    term(
        "remainder on the tail", block="roll_u", f1={"uv": 1}, x={W(3): 0.001, WV(1): 1, W(0): 0.001},
        tolerance=0.6, least=0.1,
    ),
    term("mirror image", row=W(0), f1=SQUARE, x={W(0, 2): 1} | LARGE, passage=1),
    term(
        "mirror image on the tail", block="roll_u", f1=SQUARE, x={W(3, 2): 1, "floquet": 99} | LARGE,
        passage=1,
    ),
    term("slopes on the tail", block="roll_u", f1={"UU": 1}, x={W(3): 1}, **slopes(3, 3)),
    term("size of epsilon", row="passage size", x=LARGE, passage=-1, orientable=False),
    term("flat state", row=P(0), f1={"": 1}, free_flat=True),
]  # fmt: skip

DRIFT = [
    term("boundary", row=VALUE, x={W(0, 1): 1}),
    term("velocity", row=VELOCITY, x={W(2, 1, 1): 1}),
    term("finite row", row=W(0), f1=SQUARE, x={W(0, 1): (0.5, 1)}),
    term("tail", block="roll_u", f1=SQUARE, x={W(2, 1): 1}),
    term("derivatives", row=W(0), f1={"UU": 1}, x={W(0, 1): 1}, **slopes(1, 1)),
]

Z = [
    term("identity", "alpha"),
    term("between the nodes", "alpha", row="arclength", gain=(1, 0.5), eta={"alpha": 1}, cut=0),
    term("one end", "alpha", row="arclength", gain=(2, 1), eta={"alpha": 1}, cut=0),
    term("degree of the product", "alpha", row="arclength", gain=(0, 2), eta={"alpha": (-1, 1)}, cut=1),
    term("degrees cut from DF", "alpha", row="arclength", eta={"alpha": (0.5, 1.5)}, cut=0),
    term("finite column", W(1, 1, 1), row=W(1, 1), cut=0, x={"floquet": 1}),
    term("Fourier edge", WV(4), block="roll_u", f1=LINEAR, x={"floquet": 9}),
    term("Taylor edge", WV(0, 3), block="roll_u", f1=LINEAR, x={"floquet": (1, 0.1)}),
    term("narrow order", WV(2, 1), block="roll_u", f1=LINEAR, roll=(6, 1, 6, 6, 6, 6)),
    term("doubled edge", WV(1, 3), block="roll_u", f1=LINEAR, orientable=False, roll=(6, 5, 6, 0, 6)),
    term("real part of the eigenvalue", PV(0, 4), block="stable_u", f1=LINEAR, x={"decay": -0.05, "spin": 5}),
    term("slow spin", PV(3, 3), block="stable_u", f1=LINEAR, x={"spin": (1, 0.1)}),
    term("tail row, finite column", W(0, 1), block="roll_u", f1=SQUARE, x={W(0, 2): 9, "floquet": 0.1}),
    term("shift on the tail", DU(5), block="orbit_u"),
    term("alpha on the tail", "alpha", block="roll_u", f1={"uua": 1}, x={W(3): 1}),
    term("omega on the tail", "omega", block="roll_u", f1=SQUARE, x={W(3): 1}),
    term("length on the tail", "length", block="orbit_u", x={DU(3): 1}),
    term("convolution", W(4), row=W(2), f1=SQUARE, x={W(2): 1}),
    term("convolution across orders", W(3, 1), row=W(3, 2), f1=SQUARE, x={W(0, 1): 1}),
    term("convolution across two orders", W(3, 1), row=W(3, 3), f1=SQUARE, x={W(0, 2): 1}, roll=(3, 2, 3, 3)),
    term("imaginary row", W(3, 1, 1), row=W(3, 2, 1), f1=SQUARE, x={W(0, 1): 1}),
    term("orbit's last row", DU(4), row=U(3)),
    term("orbit's convolution", U(6), row=DU(3), f1=SQUARE, x={U(2): 1}),
    term("value, Fourier edge", W(4), row=VALUE, roll=(3, *[8] * 8)),
    term("value, Taylor edge", W(0, 3), row=VALUE, roll=(8, 8, 8)),
    term("value, between the nodes", W(0, 3), row=VALUE, roll=(8, 8, 8), gain=(1, 1, 1)),
    term("phase off its circle", W(4), row=VALUE, roll=(3, *[8] * 8), x={"theta_re": (1, 1.4)}),
    term("imaginary phase", W(4), row=VALUE, roll=(3, *[8] * 8), x={"theta_re": 0, "theta_im": 1.4}),
    term("stable value", P(0, 4), row=P_VALUE),
    term("velocity by the rate", W(0, 3), row=VELOCITY, roll=(8, 8, 8), x={"floquet": (1, 20)}),
    term("velocity by the spin", P(3, 3, 1), row=P_VELOCITY, stable_fourier=1.2, x={"spin": 20}),
    term("velocity far out", W(0, 20), row=VELOCITY, roll_taylor=0.945, x={"floquet": 20}),
    term("orbit's value", U(4), row=VALUE),
    term("orbit's velocity", DU(4), row=VELOCITY, x={"omega": 5}),
    term("orbit's stable end", V(4), row="stable_v value"),
    term("centre", DU(4), row="orbit_du at the centre", roll=()),
    term(
        "flat state on the tail", P(0), block="stable_u", f1=CUBE, x={P(0, 2): 9, "spin": 5}, free_flat=True,
    ),
    term("slopes of the factor", W(0, 1), block="roll_u", f1=SQUARE, x={W(0, 2): 9}, **slopes(0, 0.2)),
    term(
        "derivative on the tail", WV(0, 2), block="roll_u", f1={"VV": 1}, x={WV(0, 1): 1, "floquet": 0.1},
        **slopes(300, 30),
    ),
    term(
        "derivative with small slopes", WV(0, 2), block="roll_u", f1={"VV": 1}, x={WV(0, 1): 1, "floquet": 3},
        roll=(9, 9, 9), least=0.01, **slopes(0.02, 0.02),
    ),
    term("both sides on the tail", WV(4, 1), f1={"uv": 1}, x={W(0, 1): 1} | SLOW_DECAY, **EVEN_TAIL),
    term("epsilon on the tail", "epsilon", f1=SQUARE, x={W(2, 1): 1} | SLOW_DECAY, **EVEN_TAIL),
    term("negative orders", WV(0, 3), row=W(0, 1), f1={"uv": 1}, x={W(0, 2): 1} | LARGE, passage=1),
    term("mirrored column", WV(0, 3), row=W(0, 1), f1={"uuv": 1}, x={W(0, 2): 1} | LARGE, passage=1),
    term(
        "mirrored column past the others", WV(0, 3), row=W(0, 1), f1={"uuv": 1},
        x={W(0, 2): 1e4, "epsilon": 1e-5}, passage=1,
    ),
    term("mirrored value", W(4, 1), row=VALUE, x=LARGE, roll=(8, 3, *[8] * 7), passage=1),
    term("convolution times n", WV(4), row=W(2), f1={"UV": 1}, x={W(2): 1}, **slopes(1, 1)),
    term(
        "convolution times m", WV(3, 2, 1), row=W(2, 2), f1={"UV": 1}, x={W(1): 1, "floquet": 20},
        roll=(3, 2, 2), **slopes(1, 1),
    ),
    term("remainder of a scalar", "omega", row=W(2), f1={"uv": 1}, x=RIPPLE, tolerance=0.1),
    term("remainder of a series", WV(0), row=W(2), f1={"uuv": 1, "v": -1}, x=RIPPLE, tolerance=0.1),
    term(
        "remainder of a derivative", WV(7), row=W(8, 1), f1={"uuVV": 1, "VV": -1}, tolerance=0.1, least=0.1,
        x={W(0): 1, W(0, 1): 0.001, WV(1): 1, "floquet": 0.01}, roll=(8, 8), **slopes(0.1, 0.1),
    ),
    term(
        "remainder on both sides", WV(4, 1), f1={"uuv": 1, "v": -1}, tolerance=0.1,
        x={W(0): 1, W(0, 1): 0.001} | SLOW_DECAY, **EVEN_TAIL,
    ),
]  # fmt: skip

Z2 = [
    term("finite row", W(0), W(0), row=W(0), f1=SQUARE),
    term("opposite signs", W(0), W(0), row=W(0), f1={"uu": 1, "uua": -1}, x={"alpha": -1}),
    term("size of the centre", W(0), W(0), row=W(0), f1=CUBE, x={W(0): (-1, 3)}),
    term("size of the ball", W(0), W(0), row=W(0), f1=CUBE, reach={"roll_u": 1}, at={W(0): 0.99}),
    term("small weight", W(0, 2), W(0), row=W(0, 2), f1=SQUARE, roll_taylor=0.91),
    term("period", "omega", "omega", row=W(0), f1=LINEAR, x={WV(0): 1}),
    term("parameter", "alpha", PV(0, 2), row=P(0, 2), f1={"vaaa": 1}),
    term("tail row", W(0, 3), W(0), block="roll_u", f1=SQUARE),
    term("shift", "length", DU(4), block="orbit_u"),
    term("both sides of the shift", "length", DU(5), block="orbit_u"),
    term("weight of the shift", "length", DU(0), row=U(1), to=U(1), block="orbit_u", gain=(9,)),
    term("rate, finite", "floquet", W(0, 2), row=W(0, 2), x={"floquet": 20}),
    term("rate twice", "floquet", "floquet", row=W(0, 2), x={W(0, 2): 1}),
    term("rate twice, moved", "floquet", "floquet", row=W(0, 2), reach={"roll_u": 1}, at={W(0, 2): 0.99}),
    term("rate and frequency", "floquet", W(3, 2), row=W(3, 2, 1), x={"floquet": 0.01}),
    term("spin, finite", "spin", P(2, 2), row=P(2, 2), x={"spin": 20}),
    term("decay and spin", "decay", "spin", row=P(2, 2, 1), x={P(2, 2): 1}),
    term("rate on the tail", "floquet", W(0, 30), block="roll_u", x={"floquet": 0.05}),
    term("spin on the tail", "spin", P(30, 30), block="stable_u", x={"spin": 0.2, "decay": -0.1}),
    term("circle", "theta_im", "theta_im", row="roll circle"),
    term("stable circle", "phi_re", "phi_re", row="stable circle"),
    term("period and velocity", "omega", DU(0), row=VELOCITY),
    term("series and phase", W(2), "theta_re", row=VALUE),
    term("series and imaginary phase", P(2, 2, 1), "phi_im", row=P_VALUE, stable_taylor=0.96),
    term("small phase", W(1), "theta_re", row=VALUE, roll_fourier=2.5, x={"theta_re": 0.01}),
    term("phase twice", "theta_re", "theta_re", row=VALUE, x={W(8): (0, 1)}, **WIDE),
    term("both parts of the phase", "theta_re", "theta_im", row=VALUE, x={W(8, 1, 1): 1}, **WIDE),
    term("phase off its circle", "theta_re", "theta_re", row=VALUE, x={W(8): 1, "theta_re": 1.3}, **WIDE),
    term(
        "phase moved", "theta_re", "theta_re", row=VALUE, x={W(8): 1},
        reach={"theta_re": 0.3}, at={"theta_re": 0.299}, **WIDE,
    ),
    term(
        "imaginary phase moved", "theta_re", "theta_re", row=VALUE, x={W(8): 1, "theta_re": 0, "theta_im": 1},
        reach={"theta_im": 0.3}, at={"theta_im": 0.299}, **WIDE,
    ),
    term("series moved", "theta_re", "theta_re", row=VALUE, reach={"roll_u": 1}, at={W(5): 0.99}),
    term("rate and series", "floquet", W(0, 3), row=VELOCITY),
    term("spin and series", "spin", P(2, 2, 1), row=P_VELOCITY, stable_taylor=0.96),
    term("rate and phase", "floquet", "theta_re", row=VELOCITY, x={W(8, 3): 1}, **WIDE),
    term("spin and phase", "spin", "phi_im", row=P_VELOCITY, x={P(2, 2): 1}),
    term("velocity, series and phase", W(2, 3), "theta_re", row=VELOCITY, x={"floquet": 20}),
    term("velocity by phases", "theta_re", "theta_re", row=VELOCITY, x={W(8, 3): 1, "floquet": 20}, **WIDE),
    term("velocity by the frequency", W(5, 1, 1), "theta_re", row=VELOCITY, x={"floquet": 0.01}),
    term("both sides", "alpha", WV(4, 1), f1={"uva": 1}, x={W(0, 1): 1} | SLOW_DECAY, **EVEN_TAIL),
    term("epsilon and series", "epsilon", WV(0, 1), row=W(0), f1={"uv": 1}, x={W(0, 1): 1}),
    term("epsilon twice", "epsilon", "epsilon", row=W(0), f1={"uv": 1}, x={W(0, 2): 1, WV(0, 2): 1}),
    term(
        "epsilon as an unknown", "epsilon", WV(0, 1), row=W(0), f1={"uv": 1}, x={W(0, 1): 1} | LARGE,
        passage=1,
    ),
    term(
        "small epsilon weight", "epsilon", "alpha", row=W(0), f1={"uua": 1}, x={W(0, 1): 1}, roll_taylor=0.5,
        sigma0=0.4,
    ),
    term("value, epsilon and series", "epsilon", W(0, 1), row=VALUE),
    term("value, epsilon twice", "epsilon", "epsilon", row=VALUE, x={W(0, 2): 1}),
    term("value, epsilon and phase", "epsilon", "theta_re", row=VALUE, x={W(2, 1): 1}),
    term("velocity, epsilon and rate", "epsilon", "floquet", row=VELOCITY, x={W(0, 1): 1}),
    term(
        "reach of epsilon", "epsilon", "epsilon", row=VALUE, x={W(0, 3): 1}, roll=(3, 2, 3, 1),
        at={"epsilon": 1.23e-5},
    ),
    term("mirrored series and phase", W(2, 1), "theta_re", row=VALUE, x=LARGE, passage=1),
    term(
        "mirrored phase twice", "theta_re", "theta_re", row=VALUE, x={W(8, 1): 1} | LARGE, passage=1, **WIDE,
    ),
    term("plateau and rate", "plateau", "floquet", row="passage size", x={"plateau": 2}, passage=1),
    term(
        "plateau moved", "plateau", "plateau", row="passage size", passage=1,
        reach={"plateau": 0.5}, at={"plateau": -0.499},
    ),
    term("plateau and phase", "plateau", "theta_re", row="passage angle", passage=1),
    term(
        "derivatives by m", "alpha", "alpha", row=W(0, 4), f1={"UVaa": 1}, x={W(0, 2): 1, WV(0, 2): 1},
        **TALL, **slopes(1, 1),
    ),
    term(
        "derivatives by n", "alpha", "alpha", row=W(0), f1={"UVaa": 1}, x={W(2): 1, WV(2): 1},
        roll_fourier=1.05, **slopes(1, 1),
    ),
    term(
        "derivative moved", "alpha", "alpha", row=W(0, 4), f1={"UVaa": 1}, x={WV(0, 2): 1} | FAST,
        reach={"roll_u": 1}, at={W(0, 2): 0.99}, **TALL, **slopes(999, 0.25),
    ),
    term(
        "two derivatives", W(0, 2), WV(0, 2), row=W(0, 4), f1={"UV": 1}, x=FAST, least=0.1, **TALL,
        **slopes(999, 0.25),
    ),
    term(
        "derivative and rate", "floquet", "floquet", row=W(0, 4), f1={"VV": 1}, x={WV(0, 2): 1}, **TALL,
        **slopes(1, 1),
    ),
    term(
        "lifted to the slopes", "alpha", "alpha", block="roll_u", f1={"uuaa": 1}, x={W(0, 2): 1},
        **slopes(0, 5),
    ),
    term("flat row", "alpha", "alpha", row=W(0, 2), f1={"vaa": 1}, x={WV(0, 2): 1}, **slopes(0, 5)),
    term("function", W(0), W(0), row=W(0), f1=GROWTH, x={W(0): (-1, 1)}),
    term("function on the ball", W(0), W(0), row=W(0), f1=GROWTH, reach={"roll_u": 0.9}, at={W(0): 0.89}),
    term(
        "function of a moved scalar", W(0), W(0), row=W(0), reach={"alpha": 0.5}, at={"alpha": 0.49},
        f1=GROWTH.substituted({"u": polynomial({"ua": 1})}),
    ),
    term(
        "function of a moved derivative", "alpha", "alpha", row=W(0, 4), x={WV(0, 2): 1e-4} | FAST,
        f1=TWICE * GROWTH.substituted({"u": polynomial({"UV": 1})}),
        reach={"roll_u": 0.1}, at={W(0, 2): 0.099}, **TALL, **slopes(999, 0.25),
    ),
    term(
        "function of both sides", "alpha", WV(4, 1), f1=polynomial({"va": 1}) * GROWTH,
        x={W(0, 1): 0.01} | SLOW_DECAY, **EVEN_TAIL,
    ),
    term("function on the tail", W(0, 3), W(0), block="roll_u", f1=GROWTH),
    term(
        "function lifted to the slopes", "alpha", "alpha", block="roll_u",
        f1=TWICE * GROWTH.substituted({"u": polynomial(SQUARE)}), x={W(0, 2): 0.01}, **slopes(0, 5),
    ),
    term("function of a high order", W(0, 2), W(0), row=W(0, 2), f1=GROWTH, roll_taylor=0.5, sigma0=0.4),
    term(
        "function on a mirror image", "epsilon", WV(0, 1), row=W(0), f1=polynomial({"v": 1}) * GROWTH,
        x={W(0, 1): 0.01},
    ),
    term(
        "function times a mirror image", "alpha", WV(0, 1), row=W(0), f1=polynomial({"va": 1}) * GROWTH,
        x={W(0, 1): 0.01} | LARGE, passage=1, least=0.1,
    ),
    term(
        "function of a scalar", "alpha", WV(0), row=W(0),
        f1=polynomial({"v": 1}) * polynomial({"a": 1}).apply("log"),
    ),
]  # fmt: skip

PARAMETERS = "case", "directions", "block", "at", "least"


def judge(truth, ratios, block, least):
    assert_dominated(truth, ratios, "this term")
    share = max(ratio[truth.blocks.index(block)] for ratio in ratios.values())
    assert share > least, f"the case no longer shows its term: {share:.3g}"
    return share


@pytest.mark.parametrize(PARAMETERS, Y0)
def test_y0(case, directions, block, at, least):
    truth = Truth(sparse_case(**case), 1.0)
    judge(truth, y0_ratios(truth), block, least)


@pytest.mark.parametrize(PARAMETERS, DRIFT)
def test_drift(case, directions, block, at, least):
    truth = Truth(sparse_case(**case), 1.0)
    judge(truth, drift_ratios(truth), block, least)


@pytest.mark.parametrize(PARAMETERS, Z)
def test_z(case, directions, block, at, least):
    truth = Truth(sparse_case(**case), 1.0)
    judge(truth, z_ratios(truth, *directions), block, least)


@pytest.mark.parametrize(PARAMETERS, Z2)
def test_z2(case, directions, block, at, least):
    truth = Truth(sparse_case(**case), 1.0)
    x = truth.moved(truth.centre, {direction(name): length for name, length in at.items()})
    judge(truth, z2_ratios(truth, x, [directions])[0], block, least)


def test_y0_pays_for_the_rounding_of_its_own_sums():
    """Two rows cancel in A F. The order of summation is unknown, so the bound is held against γ|A||F|."""
    case = sparse_case(
        x={"theta_re": 2, "phi_re": 2}, row="roll circle", orbit=150, roll_fourier=3.0, stable_fourier=3.0
    )
    case.inverse[0, row_coordinates(case.layout).index(coordinate("stable circle")), 0] = -1
    assert 1 <= case.bounds.y0.value[0] / (6 * case.layout.unknowns.size * 2.0**-53) < 1.5


def test_the_coefficients_of_the_inverse_do_not_cancel():
    truth = Truth(sparse_case(SQUARE, row=W(0), gain=(1, -1)), -1.0)
    judge(truth, z2_ratios(truth, truth.centre, [[direction(W(0))] * 2])[0], "alpha", 0.9)


def test_gains_pay_for_a_long_sum():
    """Summed in their order, all the coefficients of A but the first are lost."""
    gain = absorbed(200)
    case = sparse_case(row="roll circle", gain=gain, roll=(2, 1), orbit=1, stable=(0, 1))
    gains = Gains(Extent(case.segment), Norms(case.problem, case.segment.nu), case.inverse)
    assert exact(gain).sum() <= gains.columns.value[0].max() < 1 + 1e-12


def test_a_function_is_enclosed_down_to_the_centre_of_the_state():
    """At |σ| = √ε, the mirror image is √q times as large as W is at |σ| = ν. Z2 itself needs only q."""
    case = sparse_case(TWICE * GROWTH, {W(0, 1): 0.001} | LARGE, row=W(0), passage=1)
    size = 2 * 1.5**2 * 0.001 * 1.25
    assert case.bounds.curvature.value[0, 0, 0] / size == pytest.approx(1 + np.sqrt(0.38) / 1.25, rel=0.01)
