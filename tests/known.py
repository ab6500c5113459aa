"""Folds of localized states, from finite-difference continuation; good to about 1e-9."""

FOLDS = {
    "sh-snaking": (0.331013515, 0.493333235),
    "sh-isolas": (0.245764816, 0.422414234, 0.452109944, 0.470487503),
    "gray-scott": (1.166238853, 1.213682808),
    "swift-hohenberg": (0.331013515, 0.493333235),
    "swift-hohenberg-23": (0.184009591, 0.211054405),
    "swift-hohenberg-35": (0.626784463, 0.626784463, 0.712645938, 0.712645938),
    "lugiato-lefever": (0.948503586, 0.970262040),
    "brusselator": (24.449578105, 24.565140861),
    "schnakenberg": (0.375014409, 0.395707901),
    "burke-dawes": (-0.322879645, -0.240184009),
    "lugiato-lefever-pump": (1.112200222, 1.114692429),
    "lugiato-lefever-complex": (1.112200222, 1.114692429),
    "klausmeier": (0.913955154, 0.917524321),
    "lengyel-epstein": (2.503871253, 2.604462413),
    "von-hardenberg": (0.423849393, 0.439634539),
    "swift-hohenberg-functions": (-0.501272551, -0.343141006),
}


def assert_proves(result, name, scale=1.0):
    """`result` is the JSON of a proof of the problem `name`, with alpha multiplied by `scale`."""
    assert result["verdict"] == ("isolas" if name == "sh-isolas" else "snaking"), result.get("reason")
    assert result["orientable"] == (name != "sh-isolas")
    assert abs(result["winding"]) == (name != "sh-isolas")
    folds = [scale * alpha for alpha in FOLDS[name]]
    enclosures = [
        result["alpha_min"],
        *sorted(fold["alpha"] for fold in result["folds"]),
        result["alpha_max"],
    ]
    for (low, high), alpha in zip(enclosures, [folds[0], *folds, folds[-1]], strict=True):
        assert low < alpha < high
        assert high - low < 1e-5 * max(abs(alpha), scale)
    for row in result["segments"]:
        assert row["Z2"] * row["r0"] ** 2 - (1 - row["Z"]) * row["r0"] + row["Y0"] < 0
