"""Five models, and their diagrams by another method: Fourier collocation on two long boxes.

The values of the parameter are good to about 1e-8. A snake is named by its centre at small amplitude. Its
`states` are those at the parameter `value`, in order, each with its mass and its number of unstable
eigenvalues. The mass is the integral of |U − flat|².
"""


def one_equation(equation, parameter="alpha", start=None, **keys):
    table = {
        "variables": ["A" if keys.get("complex") else "u"],
        "parameter": parameter,
        "equations": [equation],
    }
    return table | keys | ({} if start is None else {"start": {parameter: start}})


def swift_hohenberg(b, start=None):
    return one_equation(f"u_t = -(1 + d_xx)^2*u - alpha*u + {b}*u^2 - u^3", start=start)


def lugiato_lefever(theta, dispersion, start):
    equation = f"A_t = -(1 + {theta} i) A + i |A|^2 A + ({dispersion}) i A_xx + rho"
    return one_equation(equation, "rho", start, complex=True)


PROBLEMS = {
    "swift-hohenberg": swift_hohenberg(2),
    "cubic-quintic": one_equation("u_t = -(1 + d_xx)^2*u - alpha*u + 2*u^3 - u^5", start=0.67),
    "lugiato-lefever": lugiato_lefever(1.5, 1, start=1.1135),
    "dark-solitons": lugiato_lefever(4, -1, start=2.2),
    "gardner-kawahara": one_equation("u_t = -u_xxxx - u_xx - c*u + 3*u^2 - 4*u^3", "c"),
}

HOMOCLINIC = {
    "swift-hohenberg": {
        "value": 0.4,
        "maxwell": 0.44705845,
        "snakes": [
            {
                "centre": "max",
                "folds": [0.4442037521, 0.3255959178, 0.492535348, 0.3310095008, 0.4933280067, 0.3310135122],
                "pitchforks": [0.3256113986, 0.4925124744, 0.3310095009, 0.4933280057, 0.3310135122],
                "states": [
                    [1.591147, 1],
                    [4.141175, 0],
                    [6.010577, 2],
                    [13.949159, 0],
                    [15.658205, 2],
                    [23.624873, 0],
                    [25.333581, 2],
                ],
            },
            {
                "centre": "min",
                "folds": [0.4854057109, 0.3308662306, 0.493267902, 0.3310134058, 0.4933328176, 0.3310135151],
                "pitchforks": [0.4829660614, 0.3308662421, 0.4932677518, 0.3310134058, 0.4933328176],
                "states": [
                    [2.322083, 2],
                    [9.104418, 0],
                    [10.820444, 2],
                    [18.787191, 0],
                    [20.495914, 2],
                    [28.462538, 0],
                    [30.171246, 2],
                ],
            },
        ],
        "rungs": [
            {"ends": [0.3256113986, 0.4829660614], "state": {"mass": 5.114878, "speed": 0.0, "unstable": 1}},
            {"ends": [0.3308662421, 0.4925124744], "state": {"mass": 9.963845, "speed": 0.0, "unstable": 1}},
            {"ends": [0.3310095009, 0.4932677518], "state": {"mass": 14.803742, "speed": 0.0, "unstable": 1}},
            {"ends": [0.3310134058, 0.4933280057], "state": {"mass": 19.641555, "speed": 0.0, "unstable": 1}},
        ],
    },
    "cubic-quintic": {
        "value": 0.67,
        "maxwell": 0.6752696768,
        "snakes": [
            {
                "centre": "max",
                "folds": [0.7004588657, 0.6259623019, 0.7124216464, 0.6267758072, 0.7126422784, 0.6267843714],
                "pitchforks": [0.5446434018, 0.6986617048, 0.6259639271, 0.7124210914, 0.6267758074],
                "states": [
                    [5.307728, 2],
                    [7.948611, 0],
                    [10.391398, 2],
                    [13.724225, 0],
                    [16.085236, 2],
                    [19.425451, 0],
                ],
            },
            {
                "centre": "odd",
                "folds": [0.6520719147, 0.6185565365, 0.7109139716, 0.6267002232, 0.7126172661, 0.6267835732],
                "pitchforks": [0.5971499338, 0.6187302951, 0.7108803208, 0.6267002401, 0.7126172571],
                "states": [[7.605015, 2], [10.866157, 0], [13.235666, 2], [16.575278, 0]],
            },
        ],
        "rungs": [
            {"ends": [0.5446434018, 0.5971499338], "state": None},
            {"ends": [0.6187302951, 0.6986617048], "state": {"mass": 6.307703, "speed": 0.0, "unstable": 1}},
            {"ends": [0.6259639271, 0.7108803208], "state": {"mass": 9.196116, "speed": 0.0, "unstable": 1}},
            {"ends": [0.6267002401, 0.7124210914], "state": {"mass": 12.053765, "speed": 0.0, "unstable": 1}},
        ],
    },
    "lugiato-lefever": {
        "value": 1.1135,
        "maxwell": None,
        "snakes": [
            {
                "centre": "max",
                "folds": [1.1138419051, 1.11483598, 1.1122272803, 1.1146926589, 1.1122003921, 1.1146924295],
                "pitchforks": [1.1148332606, 1.1122276327, 1.1146926447, 1.1122004253, 1.1146924246],
                "states": [[1.416643, 2], [2.696903, 0], [3.35596, 2], [4.648122, 0]],
            },
            {
                "centre": "min",
                "folds": [1.1124705532, 1.1146980433, 1.1122023917, 1.1146924385, 1.1122002355, 1.1146924291],
                "pitchforks": [1.1125604263, 1.1146979933, 1.112202421, 1.1146924308, 1.1122002585],
                "states": [[0.762019, 2], [1.714271, 0], [2.378217, 2], [3.672744, 0]],
            },
        ],
        "rungs": [
            {
                "ends": [1.1125604263, 1.1148332606],
                "state": {"mass": 1.0732, "speed": 0.000491657, "unstable": 1},
            },
            {
                "ends": [1.1122276327, 1.1146979933],
                "state": {"mass": 2.051249, "speed": 0.00028821, "unstable": 1},
            },
        ],
    },
}

COLLAPSED_FOLDS = {
    "dark-solitons": [2.319608562, 2.0834975445, 2.2372896933, 2.1356834899, 2.2013252363, 2.1585933969],
    "gardner-kawahara": [
        0.64087975868,
        0.4670866182,
        0.51003142797,
        0.49728025307,
        0.50073037994,
        0.49980046575,
    ],
}
