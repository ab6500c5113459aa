"""What each command does. A function here has the name of its command, and takes the parsed arguments.

A command that takes long checks its input and its place for output first, so that it does not fail after
the work. Bad input raises `InputError`.
"""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import snakeproof
from snakeproof.api.certificate_files import read_undamaged_loop
from snakeproof.api.fronts import list_fronts
from snakeproof.bench.chart import draw_chart
from snakeproof.bench.columns import columns_of, read_columns
from snakeproof.bench.measurement import measure
from snakeproof.bench.problems import problems_to_time
from snakeproof.bench.table import comparison_table
from snakeproof.bridge.pipeline.loop_proof import bounds_anew
from snakeproof.bridge.storage.files import require_distinct
from snakeproof.bridge.storage.text_files import require_file, require_folder, write_text
from snakeproof.cli.doctor_text import doctor_text
from snakeproof.results.loop import require_steps
from snakeproof.results.profile import place_of, profile_of
from snakeproof.results.proof import NOT_PROVED, Proof
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.states_reader import read_any_certificate
from snakeproof.rigorous.certificate.verdict import judge_segment
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.runtime.resources import resources


@dataclass(frozen=True)
class Output:
    """The outcome of a command that could run."""

    succeeded: bool
    """Whether the exit status is 0, and not 1."""
    text: str
    """What is printed for a person."""
    data: dict[str, Any]
    """What is printed with --json."""


def _resource_options(args: Namespace) -> dict[str, Any]:
    """Return the keyword arguments that say where the work is done. A command always shows its progress."""
    return {"backend": args.backend, "workers": args.workers, "scheduler": args.scheduler, "progress": True}


def _output_of(proof: Proof) -> Output:
    """Return the theorem, or the reason why there is none, as the outcome of a command."""
    return Output(proof.proved, str(proof), proof.as_dict())


def _list_of_files(paths: Iterable[str]) -> str:
    """Return the lines that say which files were written."""
    return "\n    ".join(["Written:", *paths])


def _verify_for_export(args: Namespace) -> Proof:
    """Make the output folder, and then verify the certificate whose results are to go there."""
    require_folder(Path(args.output))
    return snakeproof.verify(args.certificate, **_resource_options(args))


def diagram(args: Namespace) -> Output:
    """Compute and draw the numerical bifurcation diagram. It fails only if it has no localized state."""
    folder = args.output or f"{Path(args.problem).stem}-diagram"
    result = snakeproof.diagram(args.problem, folder, folds=args.folds, norm=args.norm, progress=True)
    return Output(
        result.has_localized_states, f"{result}\n\n{_list_of_files(result.files)}", result.as_dict()
    )


def pinning(args: Namespace) -> Output:
    """Continue and draw the numerical pinning region. It fails only if nothing is found at any value."""
    if len(args.over) > 1:
        raise InputError("give --over once, as a constant and its range: --over b=1.6:2")
    folder = args.output or f"{Path(args.problem).stem}-pinning"
    result = snakeproof.pinning(
        args.problem, args.over[0], folder, steps=args.steps, sweep=args.sweep, progress=True
    )
    return Output(result.has_curves, f"{result}\n\n{_list_of_files(result.files)}", result.as_dict())


def prove(args: Namespace) -> Output:
    """Prove a problem, and write its certificate, by default into the current folder."""
    output = args.output or f"{Path(args.problem).stem}.cert.zip"
    require_file(Path(output))
    proof = snakeproof.prove(
        args.problem,
        output,
        candidate=args.candidate,
        start=args.start,
        digits=args.digits,
        whole=args.whole,
        ladders=args.ladders,
        **_resource_options(args),
    )
    return _output_of(proof)


def verify(args: Namespace) -> Output:
    """Prove the claims of a certificate again."""
    return _output_of(snakeproof.verify(args.certificate, **_resource_options(args)))


def fronts(args: Namespace) -> Output:
    """List the numerical fronts at the starting value of the parameter. It fails if there is none."""
    found = list_fronts(args.problem, progress=True)
    return Output(bool(found.rows), str(found), found.as_dict())


def trace(args: Namespace) -> Output:
    """Trace and plot the numerical curve of fronts. It fails only if there is no curve to write."""
    traced = snakeproof.trace(args.problem, args.output, start=args.start, progress=True)
    return Output(bool(traced.files), str(traced), traced.as_dict())


def loop(args: Namespace) -> Output:
    """Verify a certificate, and export enclosures along its loop."""
    # A file that is no certificate is refused before the folder is made.
    read_certificate(Path(args.certificate))
    require_steps(args.steps)
    proof = _verify_for_export(args)
    if not proof.proved:
        return _output_of(proof)
    enclosures = proof.loop(args.steps)
    paths = [str(path) for path in enclosures.save(args.output)]
    text = f"{enclosures}\n\n{_list_of_files(paths)}"
    return Output(True, text, enclosures.as_dict() | {"files": paths})


def report(args: Namespace) -> Output:
    """Verify a certificate, and write its figures, its tables and its theorem."""
    # A file that is no certificate is refused before the folder is made.
    read_any_certificate(Path(args.certificate))
    proof = _verify_for_export(args)
    if not proof.proved:
        return _output_of(proof)
    paths = [str(path) for path in proof.report(args.output, norm=args.norm)]
    text = f"Verified: {proof.verdict}. {_list_of_files(paths)}"
    return Output(True, text, proof.as_dict() | {"files": paths})


def profile(args: Namespace) -> Output:
    """Export one front of a certificate, after verifying only the segment that holds it."""
    # A value is sought along the whole loop, so damage anywhere could hide one of its fronts.
    read = read_certificate if args.value is None else read_undamaged_loop
    certificate = read(Path(args.certificate))
    position = place_of(certificate, args.at, args.value, args.pick)
    output = Path(args.output)
    require_file(output)
    require_distinct(output, Path(args.certificate))
    with resources(args.backend, progress=True) as using:
        using.progress.status("verifying the front's segment")
        try:
            compute_bounds = partial(bounds_anew, using.runner(gpu_products=False))
            tube = judge_segment(certificate, position.segment, compute_bounds)
        except NotProved as failure:
            return Output(False, f"Not proved: {failure}", {"verdict": NOT_PROVED, "reason": str(failure)})
        front = profile_of(certificate, tube, position)
    front.save(output)
    return Output(True, str(front), front.as_dict())


def states(args: Namespace) -> Output:
    """Prove and export the localized states at one value. It fails if an expected one is not proved."""
    name = Path(args.source).name.removesuffix(".zip").removesuffix(".cert").removesuffix(".toml")
    found = snakeproof.states(
        args.source,
        args.at,
        args.peaks,
        all=args.all,
        stability=not args.no_stability,
        output=args.output or f"{name}-states",
        latex=args.latex or None,
        auto=args.auto,
        **_resource_options(args),
    )
    succeeded = bool(found) and not found.unproved
    return Output(succeeded, str(found), found.as_dict() | {"at": args.at})


def sweep(args: Namespace) -> Output:
    """Prove a problem for each value in --set NAME=A,B,…. It fails if any value is not proved."""
    constant, equals_sign, values = args.set[0].partition("=")
    if len(args.set) > 1 or not equals_sign:
        raise InputError("give --set once, as a constant and its values: --set b=1.6,1.8,2")
    result = snakeproof.sweep(
        args.problem,
        constant.strip(),
        values.split(","),
        args.output,
        start=args.start,
        **_resource_options(args),
    )
    return Output(result.all_proved, str(result), result.as_dict())


def bench(args: Namespace) -> Output:
    """Time proofs on this machine, or with --compare set result files side by side."""
    if args.compare:
        return _compare_machines(args)
    return _time_this_machine(args)


def _compare_machines(args: Namespace) -> Output:
    """Print the result files of --compare as one table, and draw their chart."""
    chart = Path(args.output or "bench-compare.png")
    if chart.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("with --compare, -o names the chart, which must end in .png, .pdf or .svg")
    require_file(chart)
    columns = read_columns([Path(name) for name in args.compare])
    draw_chart(columns, chart)
    text = f"{comparison_table(columns)}\n\nThe chart is {chart}."
    return Output(True, text, {"columns": [asdict(column) for column in columns], "chart": str(chart)})


def _time_this_machine(args: Namespace) -> Output:
    """Run the measurements, and write the result file after each. It fails if a timed proof does."""
    output = Path(args.output or "bench.json")
    require_file(output)
    problems = problems_to_time(args.problem, args.quick)
    for problem in problems:
        require_distinct(output, Path(problem))
    backends = ["numpy", "cupy"] if args.backend == "auto" else [args.backend]
    with resources(args.backend, progress=True) as using:
        for results in measure(problems, backends, args.quick, using.progress):
            write_text(output, json.dumps(results, indent=1) + "\n")
    table = comparison_table(columns_of(output.stem, results))
    all_proved = all(timing.get("verdict") != NOT_PROVED for timing in results["timings"])
    return Output(all_proved, f"{table}\n\nThe results are in {output}.", results)


def doctor(_: Namespace) -> Output:
    """Describe this machine, and test its arithmetic. It fails if a probe does."""
    findings = snakeproof.doctor()
    return Output(findings["ok"], doctor_text(findings), findings)
