"""Runs the experiments, and sets what they give beside what was measured."""

from collections.abc import Mapping, Sequence

from sim.results.accuracy import Check, Validation
from sim.results.run import Result
from sim.scenario.runner import run
from sim.study.accuracy.experiments import Experiment
from sim.study.accuracy.observations import OBSERVATIONS, SOURCES, Observation


def validate(
    settings: Mapping[str, object] | None = None, observations: Sequence[Observation] = OBSERVATIONS
) -> Validation:
    """`settings` changes every phone alike, to try other values of the shared constants."""
    results: dict[Experiment, Result] = {}
    rows = []
    for observation in observations:
        experiment = observation.experiment
        if experiment not in results:
            results[experiment] = run(experiment.scenario, settings=settings)
        rows.append(_check(observation, results[experiment]))
    return Validation(rows=tuple(rows), sources=SOURCES)


def _check(observation: Observation, result: Result) -> Check:
    simulated = observation.probe(result)
    return Check(
        device=observation.experiment.device,
        quantity=observation.quantity,
        measured=observation.measured,
        simulated=None if simulated is None else round(simulated, 3),
        error=round((simulated or 0) / observation.measured - 1, 4),
        role=observation.role,
        source=observation.source,
        kind=observation.kind,
        unit=observation.unit,
    )
