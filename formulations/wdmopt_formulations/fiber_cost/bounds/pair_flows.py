"""A dual ascent on the LP with one flow per pair: weaker than that of the trees, but smaller.

Give each pair a potential at every node. Its lightpaths pay at least the potential's rise from
source to target, less what exceeds their port price on each link that they cross. A link is charged
that excess from all pairs, so far as it goes beyond the link's own cost.
"""

import numpy as np

from wdmopt import Run
from wdmopt_formulations.fiber_cost.bounds.flow_tree import best_tangent
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.shared.timing import fraction_done, geometric

_STEPS = 0.05, 0.001
_BLURS = 0.3, 0.01
_MOMENTUM = 0.85


def pair_flow_bound(instance: Instance, run: Run, rounds: int) -> float:
    from scipy.sparse import csr_array

    links = instance.links
    slope, offset = best_tangent(instance)
    source, target = np.nonzero(np.triu(instance.demand))
    pairs, count, cost = np.arange(len(source)), len(instance.cost), instance.capped_cost()
    price = slope * instance.demand[source, target]
    ends = (np.tile(np.arange(count), 2), np.append(links.a, links.b))
    incidence = csr_array((np.repeat([1.0, -1.0], count), ends), shape=(count, instance.size))
    share = cost / instance.size
    start = links.distances(np.ones(count, dtype=bool), price.mean() + share / 4)
    potential = (start[:, source] - start[:, target]) / 2
    scale = float(price.mean() + np.median(share)) or 1.0
    velocity, best, seconds = np.zeros_like(potential), 0.0, run.seconds_left
    for round_ in range(rounds):
        rise = incidence @ potential
        excess = rise - np.clip(rise, -price, price)
        surplus = np.abs(excess).sum(axis=1) - cost
        climb = (potential[target, pairs] - potential[source, pairs]).sum()
        best = max(best, climb - surplus.clip(0).sum() + slope * instance.lightpaths + offset)
        run.report_bound(best)
        if run.expired():
            break
        progress = fraction_done(round_ / rounds, run, seconds)
        blur = geometric(_BLURS, progress)
        built = np.clip(surplus / (blur * (cost + scale)) + 0.5, 0, 1)
        used = np.flatnonzero(built)
        gradient = -(incidence[used].T @ (np.sign(excess[used]) * built[used, None]))
        gradient[target, pairs] += 1
        gradient[source, pairs] -= 1
        step = scale * geometric(_STEPS, progress)
        velocity = _MOMENTUM * velocity + step * gradient.clip(-1, 1)
        potential += velocity
    return float(best)
