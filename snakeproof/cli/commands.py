"""What each command of the command line does with its arguments."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import snakeproof
from snakeproof.api import doctor as checkup
from snakeproof.api import fronts as listing
from snakeproof.bench import comparison as comparing
from snakeproof.bench import measurement as measuring
from snakeproof.bridge.pipeline.loop_proof import bounds_anew
from snakeproof.bridge.storage.files import require_distinct
from snakeproof.bridge.storage.text_files import require_file, require_folder, write_text
from snakeproof.results import loop as loops
from snakeproof.results import state as localized
from snakeproof.results import sweep as pinning
from snakeproof.results.profile import place_of, profile_of
from snakeproof.results.proof import NOT_PROVED
from snakeproof.rigorous.certificate.reader import read_certificate
from snakeproof.rigorous.certificate.verdict import judge_segment
from snakeproof.rigorous.failure import InputError, NotProved
from snakeproof.runtime.resources import resources
from snakeproof.runtime.sources import BUILT_IN, load


@dataclass(frozen=True)
class Output:
    succeeded: bool
    text: str
    data: dict[str, Any]


def _where(args: Namespace) -> dict[str, Any]:
    return {"backend": args.backend, "workers": args.workers, "scheduler": args.scheduler, "progress": True}


def _of_proof(proof: snakeproof.Proof) -> Output:
    return Output(proof.proved, str(proof), proof.as_dict())


def prove(args: Namespace) -> Output:
    output = args.output or f"{Path(args.problem).stem}.cert.zip"
    require_file(Path(output))
    return _of_proof(
        snakeproof.prove(
            args.problem,
            output,
            candidate=args.candidate,
            start=args.start,
            digits=args.digits,
            whole=args.whole,
            **_where(args),
        )
    )


def verify(args: Namespace) -> Output:
    return _of_proof(snakeproof.verify(args.certificate, **_where(args)))


def fronts(args: Namespace) -> Output:
    listed = snakeproof.fronts(args.problem, progress=True)
    return Output(bool(listed), listing.as_text(listed), {"fronts": listed})


def trace(args: Namespace) -> Output:
    traced = snakeproof.trace(args.problem, args.output, start=args.start, progress=True)
    return Output(bool(traced.files), str(traced), traced.as_dict())


def loop(args: Namespace) -> Output:
    read_certificate(Path(args.certificate))
    loops.require_steps(args.steps)
    require_folder(Path(args.output))
    proof = snakeproof.verify(args.certificate, **_where(args))
    if not proof.proved:
        return _of_proof(proof)
    data = proof.loop(args.steps)
    paths = [str(path) for path in data.save(args.output)]
    return Output(True, "\n    ".join([f"{data}\n\nWritten:", *paths]), data.as_dict() | {"files": paths})


def report(args: Namespace) -> Output:
    read_certificate(Path(args.certificate))
    require_folder(Path(args.output))
    proof = snakeproof.verify(args.certificate, **_where(args))
    if not proof.proved:
        return _of_proof(proof)
    paths = [str(path) for path in proof.report(args.output)]
    text = "\n".join([f"Verified: {proof.verdict}. Written:", *(f"    {path}" for path in paths)])
    return Output(True, text, proof.as_dict() | {"files": paths})


def profile(args: Namespace) -> Output:
    certificate, output = read_certificate(Path(args.certificate)), Path(args.output)
    place = place_of(certificate, args.at, args.value, args.pick)
    require_file(output)
    require_distinct(output, Path(args.certificate))
    with resources(args.backend, progress=True) as using:
        using.progress.status("verifying the front's segment")
        try:
            tube = judge_segment(
                certificate, place.segment, partial(bounds_anew, using.runner(gpu_products=False))
            )
        except NotProved as failure:
            return Output(False, f"Not proved: {failure}", {"verdict": NOT_PROVED, "reason": str(failure)})
        front = profile_of(certificate, tube, place)
    front.save(output)
    return Output(True, str(front), front.as_dict())


def states(args: Namespace) -> Output:
    certificate = read_certificate(Path(args.certificate))
    localized.exact_value(certificate, args.at, args.peaks)
    folder = Path(
        args.output or f"{Path(args.certificate).name.removesuffix('.zip').removesuffix('.cert')}-states"
    )
    require_folder(folder)
    with resources(**_where(args)) as using:
        try:
            found, unproved = localized.states_of(
                certificate, args.at, args.peaks, using.runner(gpu_products=False)
            )
        except NotProved as failure:
            found, unproved = [], [str(failure)]
    found = localized.saved(found, folder)
    data = {"states": [state.as_dict() for state in found], "unproved": unproved, "at": args.at}
    text = localized.as_text(certificate, args.at, found, unproved)
    return Output(bool(found) and not unproved, text, data | {"problem": certificate.model.table()})


def sweep(args: Namespace) -> Output:
    constant, equals, values = args.set[0].partition("=")
    if len(args.set) > 1 or not equals:
        raise InputError("give --set once, as a constant and its values: --set b=1.6,1.8,2")
    rows = snakeproof.sweep(
        args.problem, constant.strip(), values.split(","), args.output, start=args.start, **_where(args)
    )
    succeeded = not any(row["reason"] for row in rows)
    return Output(
        succeeded, pinning.as_text(constant.strip(), rows), {"constant": constant.strip(), "results": rows}
    )


def _compare(args: Namespace) -> Output:
    chart = Path(args.output or "bench-compare.png")
    if chart.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("with --compare, -o names the chart, which must end in .png, .pdf or .svg")
    require_file(chart)
    columns = comparing.read_columns([Path(name) for name in args.compare])
    comparing.draw_chart(columns, chart)
    text = f"{comparing.as_text(columns)}\n\nThe chart is {chart}."
    return Output(True, text, {"columns": [asdict(column) for column in columns], "chart": str(chart)})


def bench(args: Namespace) -> Output:
    if args.compare:
        return _compare(args)
    output = Path(args.output or "bench.json")
    require_file(output)
    problems = args.problem or (
        ["sh-snaking"] if args.quick else ["sh-snaking", *sorted(BUILT_IN.keys() - {"sh-snaking"})]
    )
    for problem in problems:
        load(problem)
        require_distinct(output, Path(problem))
    with resources(args.backend, progress=True) as using:
        backends = ("numpy", "cupy") if args.backend == "auto" else (args.backend,)
        for results in measuring.measure(problems, backends, args.quick, using.progress):
            write_text(output, json.dumps(results, indent=1) + "\n")
    text = f"{comparing.as_text(comparing.columns_of(output.stem, results))}\n\nThe results are in {output}."
    return Output(all(timing.get("verdict") != NOT_PROVED for timing in results["timings"]), text, results)


def doctor(_: Namespace) -> Output:
    findings = snakeproof.doctor()
    return Output(findings["ok"], checkup.as_text(findings), findings)
