"""The start of the search, and the temperatures of its walks."""

from collections.abc import Iterator

import numpy as np

from wdmopt_formulations.shared.annealing import Annealer
from wdmopt_formulations.shared.kernels import random_state
from wdmopt_formulations.shared.timing import geometric
from wdmopt_formulations.switching_sites.heuristics.greedy import greedy_plan
from wdmopt_formulations.switching_sites.instance import Instance, Plan
from wdmopt_formulations.switching_sites.problem import SwitchingSites
from wdmopt_formulations.switching_sites.search.link_walk import LinkWalk
from wdmopt_formulations.switching_sites.search.site_walk import SiteWalk

_MAX_OVERHEATING = 2.5


def first_plan(problem: SwitchingSites) -> Plan:
    """A feasible plan, for any instance that has one."""
    instance = problem.instance
    if instance.need == 1:
        return greedy_plan(problem)
    # k successive spanning forests keep k links of every cut that has them (Thurimella).
    unused = np.ones(len(instance.ends), dtype=bool)
    for _ in range(instance.need):
        unused[instance.forest(np.flatnonzero(unused))] = False
    return Plan(np.ones(instance.size, dtype=bool), np.flatnonzero(~unused))


def _cost_scales(instance: Instance) -> tuple[float, float]:
    """What is at stake in changing a site, and in changing a link."""
    graph = instance.graph
    near = np.minimum(graph.first[:-1] + instance.need + 2, graph.first[1:] - 1)
    spread = (graph.weight[near] - graph.weight[graph.first[:-1]])[
        graph.weight[near] < instance.cap
    ]
    link = instance.typical(spread) + instance.square
    site = instance.typical(instance.site_cost) + link or instance.typical(instance.weight) or 1.0
    return site, link or site


def improving_plans(problem: SwitchingSites, annealer: Annealer, reheat: float) -> Iterator[Plan]:
    """Every other walk goes back to the best design of any thread, and reheats it only mildly."""
    instance, run, options = problem.instance, annealer.run, annealer.options
    plan = first_plan(problem) if run.start is None else instance.plan_of(run.start)
    yield plan
    if instance.size <= 2:
        return
    site, link = _cost_scales(instance)
    kind = SiteWalk if instance.sites_decide else LinkWalk
    walk, submitted = kind(instance, plan, site, random_state(run.rng)), instance.cost(plan)

    def improvement() -> Iterator[Plan]:
        nonlocal submitted
        if walk.best_cost < submitted * (1 - 1e-12):
            submitted = walk.best_cost
            yield from annealer.submit(walk.best_plan)

    for number, (moves, seconds) in enumerate(annealer.restarts(instance.size, instance.size)):
        hot, cold = options.start_temperature * site, options.end_temperature * min(site, 3 * link)
        if number % 2 == 0:
            if design := annealer.incumbent_below(walk.best_cost):
                plan = instance.plan_of(design)
                walk = kind(instance, plan, site, random_state(run.rng))
                submitted = instance.cost(plan)
            walk.return_to_best()
            hot = geometric((cold, reheat * site), run.rng.uniform(0.5, 1))
        elif instance.sites_decide:
            cold = options.end_temperature * site
        else:  # With no penalties to pass through, the way out may be two extra sites at once.
            hot *= run.rng.uniform(1, _MAX_OVERHEATING)
        for temperature, count in annealer.cool(moves, seconds, walk.moves_per_chunk, (hot, cold)):
            walk.advance(count, temperature)
            if annealer.due:
                yield from improvement()
    yield from improvement()
