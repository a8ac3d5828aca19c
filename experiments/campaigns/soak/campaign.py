"""Judges many scenarios, and shrinks each that fails to a lab file."""

from __future__ import annotations

import io
from collections import Counter
from functools import partial
from typing import Callable, NamedTuple

from ruamel.yaml import YAML

from ....controller.json_types import Json
from ...backends.live.options import LiveOptions
from ...progress import Progress
from ...trials.workers import Workers
from .judge import Verdict, judge
from .live_judge import judge_live
from .scenarios import draw_scenario, lab_of
from .shrinking import shrink

SIMULATOR, OPENFLOW, LIVE = "simulator", "openflow", "live"
_OPENFLOW_EVERY = 5
_SCENARIOS_A_TASK = 10
# Shrinking one takes as long as judging a few hundred.
_MOST_SHRUNK = 5


class Outcome(NamedTuple):
    seed: int
    backend: str
    verdict: Verdict


def backend_for(seed: int) -> str:
    return SIMULATOR if seed % _OPENFLOW_EVERY else OPENFLOW


def judge_seed(seed: int) -> Outcome:
    return Outcome(seed, backend_for(seed), judge(lab_of(draw_scenario(seed)), _model_seed(seed)))


def run_soak(
    seeds: range,
    live_seeds: range,
    live: LiveOptions,
    workers: Workers,
    report: Callable[[str, int], None],
    keep: Callable[[str, str], str],
) -> Json:
    """`report` gets a step and how many are done. `keep` saves a named text, and says where."""
    batches = [seeds[n : n + _SCENARIOS_A_TASK] for n in range(0, len(seeds), _SCENARIOS_A_TASK)]
    tasks = [partial(_judge_batch, batch) for batch in batches]
    tasks += [partial(_judge_live, seed, live) for seed in live_seeds]
    scenarios: Counter[str] = Counter()
    failures: list[Json] = []
    judged = 0
    for outcomes in workers.run(tasks, None):
        for seed, backend, verdict in outcomes:
            scenarios[backend] += 1
            judged += verdict.judged
            if verdict.kind:
                report(f"shrinking scenario {seed}", sum(scenarios.values()))
                text = _lab_file(Outcome(seed, backend, verdict), len(failures) < _MOST_SHRUNK)
                failure = {"seed": seed, "backend": backend, "kind": verdict.kind}
                lab = keep(f"soak-{backend}-{seed}.yaml", text)
                failures.append({**failure, "message": verdict.message, "lab": lab})
        done = sum(scenarios.values())
        report(f"{done} of {len(seeds) + len(live_seeds)}, {len(failures)} failed", done)
    return {"scenarios": dict(scenarios), "settled_states_judged": judged, "failures": failures}


def _model_seed(seed: int) -> int | None:
    return seed if backend_for(seed) == OPENFLOW else None


def _judge_batch(seeds: range, _: Progress | None) -> list[Outcome]:
    return [judge_seed(seed) for seed in seeds]


def _judge_live(seed: int, options: LiveOptions, _: Progress | None) -> list[Outcome]:
    return [Outcome(seed, LIVE, judge_live(lab_of(draw_scenario(seed, for_live=True)), options))]


def _lab_file(outcome: Outcome, shrinks: bool) -> str:
    """A live failure may be a matter of timing, so its scenario is kept whole."""
    seed, backend, verdict = outcome
    scenario, model_seed = draw_scenario(seed, for_live=backend == LIVE), _model_seed(seed)
    if shrinks and backend != LIVE:
        scenario = shrink(scenario, lambda lab: judge(lab, model_seed).kind == outcome.verdict.kind)
        verdict = judge(lab_of(scenario), model_seed)
    again = "--live 1" if backend == LIVE else f"--seed {seed}"
    text, writer = io.StringIO(), YAML(typ="safe", pure=True)
    text.write(f"# {verdict.kind}: {' '.join(verdict.message.split())}\n")
    text.write(f"# To judge it again: stplab soak THIS_FILE {again}\n")
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.dump(scenario, text)
    return text.getvalue()
