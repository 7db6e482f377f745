"""Column generation for the path LP. It calls highspy itself, to keep the basis between rounds.

The bound is never the solver's word: it is recomputed from the prices, by exact pricing.
"""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from wdmopt import Run
from wdmopt_formulations.rsa.instance import Instance
from wdmopt_formulations.rsa.packing.options import Options
from wdmopt_formulations.rsa.routing.prices import Dual, known_ascent, price_out
from wdmopt_formulations.rsa.routing.router import Router

_PRECISION = 1e-7
_TRIES = 8, 2000
"""First routes to try for a pair: at first, and once those yield no column."""
_PRIMAL_SIMPLEX = 4


def best_dual(instance: Instance, run: Run) -> Dual | None:
    """The LP's optimal prices, or the best by the time that the run expires."""
    if "dual" in instance.memo:
        return Dual(*instance.memo["dual"])
    router, ascent = Router.of(instance, run), known_ascent(instance, run)
    if router is None or ascent is None:
        return None
    best, pool, kinds = ascent.best, ascent.options, len(instance.kinds)
    highs, tries = _master(instance, run), _TRIES[0]
    _add_columns(highs, instance, pool)
    while not run.expired():
        highs.setOptionValue("time_limit", highs.getRunTime() + run.seconds_left)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        duals, load = np.asarray(highs.getSolution().row_dual), highs.getObjectiveValue()
        prices = (-duals[kinds:]).clip(min=0) / instance.fibers
        if not prices.any():
            break
        dual, offers = price_out(router, prices, tries, run)
        best = max(best, dual, key=lambda found: found.bound)
        best.report(instance, run)
        gaining = offers.costs(prices) < duals[offers.kind] * (1 - _PRECISION)
        known = len(pool)
        pool, moved = Options.joined(pool, offers.take(np.flatnonzero(gaining))).distinct()
        new = np.setdiff1d(moved[known:], moved[:known])
        exhausted = not len(new) and (tries == _TRIES[1] or not instance.protected.any())
        if best.bound >= load * (1 - _PRECISION) or exhausted:
            instance.memo["dual"] = best
            break
        if len(new):
            _add_columns(highs, instance, pool.take(new))
            highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        else:
            tries = _TRIES[1]
    return best


def _master(instance: Instance, run: Run) -> Any:
    """Rows: each kind's options carry its count, then no fiber carries more than column 0."""
    highs, resources, kinds = highspy.Highs(), len(instance.fibers), len(instance.kinds)
    highs.setOptionValue("output_flag", False)
    if kinds > 1000:  # A small LP ends sooner than a callback could matter.
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(run.expired()))
    lower = np.concatenate((instance.count, np.full(resources, -np.inf)))
    upper = np.concatenate((instance.count, -instance.lit_load / instance.fibers))
    nothing = np.zeros(0, np.int32)
    highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
    rows = np.arange(kinds, len(lower), dtype=np.int32)
    highs.addCol(1.0, 0.0, np.inf, resources, rows, -np.ones(resources))
    return highs


def _add_columns(highs: Any, instance: Instance, options: Options) -> None:
    count, kinds = len(options), len(instance.kinds)
    option, resource, width = options.entries()
    rows, columns = np.append(options.kind, kinds + resource), np.append(np.arange(count), option)
    values = np.append(np.ones(count), width / instance.fibers[resource])
    matrix = csc_array((values, (rows, columns)), shape=(kinds + len(instance.fibers), count))
    zeros, starts, indices = np.zeros(count), matrix.indptr[:-1], matrix.indices
    entries = starts.astype(np.int32), indices.astype(np.int32), matrix.data
    highs.addCols(count, zeros, zeros, np.full(count, np.inf), matrix.nnz, *entries)
