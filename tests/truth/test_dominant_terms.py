"""For each term of Y0, Z and Z2, a case in which that term is most of the bound and of the truth.

On real data most terms hide behind larger ones. Here x̄ has a few modes, and A reads one row of F.
"""

import pytest

from tests.truth.cases import coordinate, sparse_case
from tests.truth.compare import assert_dominated, y0_ratios, z2_ratios, z_ratios
from tests.truth.measure import Truth
from tests.truth.naive import BLOCKS


def series(block):
    return lambda n, m=0, part=0: (block, n, m, part)


W, WV, P, PV = map(series, ("roll_u", "roll_v", "stable_u", "stable_v"))
U, DU, V = map(series, ("orbit_u", "orbit_du", "orbit_v"))
SQUARE, LINEAR, CUBE = {"uu": 1}, {"v": 1}, {"uuu": 1}
VALUE, VELOCITY, P_VALUE, P_VELOCITY = (
    f"{c}_u {k}" for c in ("roll", "stable") for k in ("value", "velocity")
)
WIDE = {"roll": (8, 8, 8, 8), "roll_fourier": 3.0}


def term(name, *directions, block="alpha", at=(), **case):
    """The truth is taken in `block`, at s = 1, and for Z2 after the steps `at` from x̄."""
    return pytest.param(case, [*map(direction, directions)], block, dict(at), id=name)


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
]

Z = [
    term("identity", "alpha"),
    term("between the nodes", "alpha", row="arclength", gain=(1, 0.5), eta={"alpha": 1}, cut=0),
    term("degree of the product", "alpha", row="arclength", gain=(0, 2), eta={"alpha": (-1, 1)}, cut=1),
    term("degrees cut from DF", "alpha", row="arclength", eta={"alpha": (0.5, 1.5)}, cut=0),
    term("finite column", W(1, 1, 1), row=W(1, 1), cut=0, x={"floquet": 1}),
    term("Fourier edge", WV(4), block="roll_u", f1=LINEAR, x={"floquet": 9}),
    term("Taylor edge", WV(0, 3), block="roll_u", f1=LINEAR, x={"floquet": (1, 0.1)}),
    term("narrow order", WV(2, 1), block="roll_u", f1=LINEAR, roll=(6, 1, 6, 6, 6, 6)),
    term("doubled edge", WV(1, 3), block="roll_u", f1=LINEAR, orientable=False, roll=(6, 5, 6, 0, 6)),
    term("real part of λ1", PV(0, 4), block="stable_u", f1=LINEAR, x={"decay": -0.05, "spin": 5}),
    term("slow spin", PV(3, 3), block="stable_u", f1=LINEAR, x={"spin": (1, 0.1)}),
    term("tail row, finite column", W(0, 1), block="roll_u", f1=SQUARE, x={W(0, 2): 9, "floquet": 0.1}),
    term("shift on the tail", DU(5), block="orbit_u"),
    term("alpha on the tail", "alpha", block="roll_u", f1={"uua": 1}, x={W(3): 1}),
    term("omega on the tail", "omega", block="roll_u", f1=SQUARE, x={W(3): 1}),
    term("length on the tail", "length", block="orbit_u", x={DU(3): 1}),
    term("convolution", W(4), row=W(2), f1=SQUARE, x={W(2): 1}),
    term("convolution across orders", W(3, 1), row=W(3, 2), f1=SQUARE, x={W(0, 1): 1}),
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
]

Z2 = [
    term("finite row", W(0), W(0), row=W(0), f1=SQUARE),
    term("opposite signs", W(0), W(0), row=W(0), f1={"uu": 1, "uua": -1}, x={"alpha": -1}),
    term("size of x̄", W(0), W(0), row=W(0), f1=CUBE, x={W(0): (-1, 3)}),
    term("size of the ball", W(0), W(0), row=W(0), f1=CUBE, reach={"roll_u": 1}, at={W(0): 0.99}),
    term("small weight", W(0, 2), W(0), row=W(0, 2), f1=SQUARE, roll_taylor=0.91),
    term("period", "omega", "omega", row=W(0), f1=LINEAR, x={WV(0): 1}),
    term("parameter", "alpha", PV(0, 2), row=P(0, 2), f1={"vaaa": 1}),
    term("tail row", W(0, 3), W(0), block="roll_u", f1=SQUARE),
    term("shift", "length", DU(4), block="orbit_u"),
    term("weight of the shift", "length", DU(0), row=U(1), to=U(1), block="orbit_u", gain=(9,)),
    term("rate, finite", "floquet", W(0, 2), row=W(0, 2), x={"floquet": 20}),
    term("rate twice", "floquet", "floquet", row=W(0, 2), x={W(0, 2): 1}),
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
]  # fmt: skip

PARAMETERS = "case", "directions", "block", "at"


def judge(ratios, block):
    assert_dominated(ratios, "this term")
    share = max(ratio[BLOCKS.index(block)] for ratio in ratios.values())
    assert share > 0.3, "the case no longer shows its term"


@pytest.mark.parametrize(PARAMETERS, Y0)
def test_y0(case, directions, block, at):
    judge(y0_ratios(Truth(sparse_case(**case), 1.0)), block)


@pytest.mark.parametrize(PARAMETERS, Z)
def test_z(case, directions, block, at):
    judge(z_ratios(Truth(sparse_case(**case), 1.0), *directions), block)


@pytest.mark.parametrize(PARAMETERS, Z2)
def test_z2(case, directions, block, at):
    truth = Truth(sparse_case(**case), 1.0)
    x = truth.moved(truth.centre, {direction(name): length for name, length in at.items()})
    judge(z2_ratios(truth, x, [directions])[0], block)
