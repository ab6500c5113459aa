"""Generates problem files with f1 and f2, and records how the first release reads them.

To make first_release.jsonl again, run this file with that release's tree first on the path:

    mkdir OLD && git archive ba05acb | tar -x -C OLD
    PYTHONPATH=OLD python tests/bridge/input/release_files.py 300 > tests/bridge/input/first_release.jsonl
"""

import json
import random
import sys

NAMES = [
    "b", "D", "F", "d", "f", "q", "L", "c", "k", "e", "E", "i", "I", "j", "x", "t", "pi", "Δ", "β", "β₁",
    "_dp", "D0", "D1", "d0", "dx", "du", "u_x", "u_t", "uxx", "d_xx", "xx", "sin", "exp", "ln", "Re",
    "csin",
]  # fmt: skip
"""Names for constants, most of which have gained another meaning since the first release."""
VARIABLES = [("u", "v"), ("u", "v"), ("U", "V"), ("n", "w"), ("ψ", "φ"), ("a", "h")]
PARAMETERS = ["alpha", "r", "λ", "flat"]
NUMBERS = ["2", "3", "10", "0.5", "1.25", ".5", "2.", "0.25"]
VALUES = [2, 0.35, -1.5, "9/5", "1 - 0.65", "2-0.2", "1/2-1/8", "0.3 - 0.4", "-1-0.5", "2(3)", "2·3", "10⁻¹"]
STARTS = [0.35, "1 - 0.65", "1/2-1/8", "0.4–0.3", "1 - -0.3", "7/20", [0.3, 0.4], ["0.3 - 0.4", "1-0.5"]]
SHAPES = [
    "{u}", "{n}{u}", "{n} {c} {u}", "{c}*{u}*{v}", "{c}·{u}²", "{u}^2{v}", "{u}**3", "{u}^{{2}}", "{u}^(2)",
    "{u}^{{(2)}}", "{u}ˆ2", "{u}({c})", "{u}({p})", "{u}[{c} + 1]", "{c}({u})", "{c}[1 - {u}]", "{u}/{c}",
    "{u}({w}{c}+1)", "{u}*({w}{c}-1)", "{u}*(0.5{c})", "{u}*(0.5{c}+1)", "{u}*10{c}", "{u}(0.5)",
    "(0.5) {u}", "1/2 {u}", "{u}*-{v}", "{u}* - {v}", "{u} ∗ {v}", "{u}∗{v}", "{u} ÷ 4", "{c}^-2 {u}",
    "({u} - {v})({c})", "({u} + {v})²", "{u}²(2)*{v}", "{u} (2{c}) {v}", "{p} {u}", "({p} - 1){u}",
    "{u}*{c}/{k}", "{u}^1/2",
]  # fmt: skip
"""Terms in the variables u and v, the parameter p, the constants c and k, a number n and a whole number w."""


def generated_table(draw):
    """Return the keys of one file, from the random numbers of `draw`."""
    variables = draw.choice(VARIABLES)
    parameter = draw.choice(PARAMETERS)
    constants = {name: draw.choice(VALUES) for name in draw.sample(NAMES, 3)}

    def term():
        u, v = draw.sample(variables, 2)
        c, k = draw.sample(list(constants), 2)
        shape = draw.choice(SHAPES)
        return shape.format(u=u, v=v, p=parameter, c=c, k=k, n=draw.choice(NUMBERS), w=draw.choice("235"))

    def formula():
        return term() + "".join(draw.choice([" + ", " − ", "-", "\n+ "]) + term() for _ in range(2))

    return {
        "variables": variables,
        "parameter": parameter,
        "f1": formula(),
        "f2": formula(),
        "constants": constants,
        "start": {parameter: draw.choice(STARTS)},
    }


def reading_of(problem):
    """Return what a problem of any release says: its expanded equations, and its starting range."""
    table = problem.model.table()
    return [table["f1"], table["f2"], *problem.alpha]


def record(count):
    """Print so many files that the first release accepts, each with its reading."""
    from bridge.errors import InputError
    from bridge.problem import problem_of

    draw = random.Random(1)
    while count:
        table = generated_table(draw)
        try:
            reading = reading_of(problem_of(table, "generated", {}))
        except InputError:
            continue
        print(json.dumps([table, reading], ensure_ascii=False))
        count -= 1


if __name__ == "__main__":
    record(int(sys.argv[1]))
