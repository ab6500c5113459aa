"""The tutorial's problem file, commands and Python run as they are printed."""

import re
import shlex
from pathlib import Path

TUTORIAL = (Path(__file__).resolve().parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def test_the_tutorial(run, tmp_path):
    (tmp_path / "cavity.toml").write_text(blocks("toml")[0], encoding="utf-8")
    results = {}
    for line in "".join(blocks("sh")).splitlines():
        program, command, *arguments = shlex.split(line)
        status, results[command], _ = run(command, *arguments)
        assert (program, status) == ("snakeproof", 0)
    assert results["prove"]["verdict"] == results["report"]["verdict"] == "snaking"
    for key in ("alpha_min", "alpha_max"):
        assert "[{:.7f}, {:.7f}]".format(*results["prove"][key]) in TUTORIAL
    assert all((tmp_path / path).stat().st_size for path in results["report"]["files"])
    names = {}
    exec(blocks("python")[0], names)
    assert names["front"].alpha == results["profile"]["alpha"]
