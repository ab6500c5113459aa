"""The tutorial's problem file, commands and Python run as they are printed."""

import re
import shlex
from pathlib import Path

from snakeproof.rigorous.certificate.decimals import interval

ROOT = Path(__file__).resolve().parents[2]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def test_the_tutorial(run, tmp_path):
    (tmp_path / "pattern.toml").write_text(blocks("toml")[0], encoding="utf-8")
    results = {}
    for line in "".join(blocks("sh")).splitlines():
        program, command, *arguments = shlex.split(line)
        status, results[command], _ = run(command, *arguments)
        assert (program, status) == ("snakeproof", 0)
    assert next(iter(results)) == "diagram"
    assert results["diagram"]["snaking"] == "homoclinic"
    assert (tmp_path / "pattern-diagram" / "diagram.pdf").exists()
    assert results["prove"]["verdict"] == results["report"]["verdict"] == "snaking"
    for key, published in (("alpha_min", -0.0146485), ("alpha_max", -0.0124520)):
        assert interval(results["prove"][key]) in TUTORIAL
        assert all(abs(end - published) < 1e-7 for end in results["prove"][key])
    assert sum(state["peaks"] == 5 for state in results["states"]["states"]) == 2
    assert all((tmp_path / path).stat().st_size for path in results["report"]["files"])
    names = {}
    exec(blocks("python")[0], names)
    assert names["proof"].localized == results["prove"]["localized"]


def test_the_readme_has_the_same_problem():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"```toml\n(.*?)```", readme, re.DOTALL) == blocks("toml")
