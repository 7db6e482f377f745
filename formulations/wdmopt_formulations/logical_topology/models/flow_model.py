"""What the MILPs share: lightpath choices b, and commodities that flow over the chosen ones."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from wdmopt import Design, Fidelity, Formulation, Run
from wdmopt_formulations.logical_topology import audit, compilation, routing
from wdmopt_formulations.logical_topology.effort import topology_digits
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.models.candidates import Candidate
from wdmopt_formulations.logical_topology.models.decomposition import decompose
from wdmopt_formulations.logical_topology.models.scaling import delay_terms, significant
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.logical_topology.topology import (
    Lightpath,
    lay_out,
    lightpaths_of,
    to_design,
)
from wdmopt_formulations.shared.commodities import Commodity

# Past these sizes the solvers rarely prove anything within a run, and then not even bound it.
_SMALL_MODEL = 2500
_MAX_USEFUL_MODEL = 10_000
# Among more topologies than this (8 sites at any degree), they do not beat the other bounds.
_MAX_USEFUL_DIGITS = 9.3


def build_flow_model(
    instance: Instance,
    candidates: Sequence[Candidate],
    commodities: Sequence[Commodity],
    relaxed: bool = False,
) -> Any:
    """Section II's model, with "at most" in the degree constraints.

    ``flow`` is the part of a commodity on a candidate, and loads are in ``instance.unit``.
    """
    import pyomo.environ as pyo

    model = pyo.ConcreteModel(name="logical-topology")
    model.candidate_list, model.commodity_list = tuple(candidates), tuple(commodities)
    arcs, goods, nodes = range(len(candidates)), range(len(commodities)), range(instance.size)
    out_of, into = defaultdict(list), defaultdict(list)
    for arc, candidate in enumerate(candidates):
        out_of[candidate.source].append(arc)
        into[candidate.target].append(arc)
    totals = [sum(commodity.amounts.values()) for commodity in commodities]
    weights = significant(np.array(totals) / instance.unit)

    domain = pyo.NonNegativeReals if relaxed else pyo.Binary
    model.b = b = pyo.Var(arcs, domain=domain, bounds=lambda _, a: (0, candidates[a].copies))
    model.flow = flow = pyo.Var(goods, arcs, domain=pyo.NonNegativeReals)
    model.lightpath_load = load = pyo.Var(arcs, domain=pyo.NonNegativeReals)
    model.congestion = congestion = pyo.Var(domain=pyo.NonNegativeReals)
    model.objective = pyo.Objective(expr=congestion)

    def conservation(_: Any, k: int, node: int) -> Any:
        if not out_of[node]:
            return pyo.Constraint.Skip
        source, amounts = commodities[k]
        supply = 1 if node == source else -amounts.get(node, 0) / totals[k]
        return sum(flow[k, a] for a in out_of[node]) - sum(flow[k, a] for a in into[node]) == supply

    def total_flow(_: Any, a: int) -> Any:
        return load[a] == sum(weight * flow[k, a] for k, weight in weights)

    def degree(ends: dict[int, list[int]]) -> Callable[[Any, int], Any]:
        return lambda _, node: (
            sum(b[a] for a in ends[node]) <= int(instance.ports[node])
            if ends[node]
            else pyo.Constraint.Skip
        )

    model.conservation = pyo.Constraint(goods, nodes, rule=conservation)
    model.total_flow = pyo.Constraint(arcs, rule=total_flow)
    model.most_loaded = pyo.Constraint(
        arcs, rule=lambda _, a: load[a] <= candidates[a].copies * congestion
    )
    model.only_if_chosen = pyo.Constraint(goods, arcs, rule=lambda _, k, a: flow[k, a] <= b[a])
    if instance.delayed:
        delays = np.array([candidate.delay for candidate in candidates])
        model.mean_delay, model.too_slow = pyo.Constraint(goods), pyo.Constraint(goods)
        for k, commodity in enumerate(commodities):
            terms, too_slow = delay_terms(instance, commodity, delays)
            if terms:
                model.mean_delay[k] = sum(ratio * flow[k, a] for a, ratio in terms) <= 1
            if too_slow:
                model.too_slow[k] = sum(flow[k, a] for a in too_slow) <= 0
    model.out_degree = pyo.Constraint(nodes, rule=degree(out_of))
    model.in_degree = pyo.Constraint(nodes, rule=degree(into))
    twins = [a for a in arcs[1:] if candidates[a] == candidates[a - 1]]
    model.copies_in_order = pyo.Constraint(twins, rule=lambda _, a: b[a] <= b[a - 1])
    return model


def _strictly_in_time(problem: LogicalTopology, design: Design) -> bool:
    """The recheck forgives a little delay, but a design that needs that could beat a true bound."""
    index, limit = problem.instance.index, problem.instance.delay_limit
    delays = audit.mean_delays(problem.network, design) if problem.instance.delayed else {}
    return all(delay <= limit[index[s], index[t]] for (s, t), delay in delays.items())


class FlowModel(Formulation[LogicalTopology]):
    """The way to and from designs, for any model made by ``build_flow_model``."""

    def fidelity(self, problem: LogicalTopology) -> Fidelity:
        return "exact" if problem.wavelengths is None else "relaxation"

    def share(self, problem: LogicalTopology) -> float:
        size = self.size(problem)
        # Only a model that is exact under a limit knows something that those bounds do not.
        knows_more = problem.instance.limited and self.fidelity(problem) == "exact"
        few = topology_digits(problem.instance) <= _MAX_USEFUL_DIGITS
        if size > _MAX_USEFUL_MODEL or not (few or knows_more):
            return 0.0
        if size > _SMALL_MODEL:
            return 0.2 * _SMALL_MODEL / size
        return 0.8 if self.fidelity(problem) == "exact" else 0.3

    def objective_unit(self, problem: LogicalTopology) -> float:
        return problem.instance.unit

    def prepare(self, problem: LogicalTopology, announce: Callable[[str], None]) -> None:
        if problem.instance.limited:
            compilation.compile_kernels(problem.instance, announce)

    def strengthen(self, problem: LogicalTopology, model: Any, run: Run) -> None:
        """No lightpath of an optimal design carries more than a known design's congestion."""
        import pyomo.environ as pyo

        if run.best_design is not None:
            most = run.best_objective / problem.instance.unit * (1 + 1e-5)
            model.no_worse = pyo.Constraint(
                model.b.index_set(), rule=lambda m, a: m.lightpath_load[a] <= most * m.b[a]
            )

    def lay(self, instance: Instance, model: Any, chosen: list[int]) -> list[Lightpath | None]:
        """The chosen candidates with routes and wavelengths; None for one that does not fit."""
        return lay_out(instance, [model.candidate_list[arc][:2] for arc in chosen])

    def decode(self, problem: LogicalTopology, model: Any) -> Design | None:
        instance = problem.instance
        chosen = [arc for arc, variable in model.b.items() if variable.value > 0.5]
        lightpaths = [lightpath for lightpath in self.lay(instance, model, chosen) if lightpath]
        by_pair = all(len(commodity.amounts) == 1 for commodity in model.commodity_list)
        if len(lightpaths) == len(chosen) and (by_pair or not instance.delayed):
            flows = []
            for k, (source, amounts) in enumerate(model.commodity_list):
                total = sum(amounts.values())
                carried = [model.flow[k, arc].value * total for arc in chosen]
                flows += decompose(lightpaths, carried, source, amounts)
            design = to_design(instance, lightpaths, flows)
            if problem.evaluate(design).feasible and _strictly_in_time(problem, design):
                return design
        return routing.best_routing(instance, lightpaths, Run())

    def encode(self, problem: LogicalTopology, model: Any, design: Design) -> None:
        instance = problem.instance
        for variable in (*model.b.values(), *model.flow.values(), *model.lightpath_load.values()):
            variable.value = 0
        arc_of = self.place(model, lightpaths_of(instance, design))
        commodity_of = {
            (source, target): (k, sum(amounts.values()))
            for k, (source, amounts) in enumerate(model.commodity_list)
            for target in amounts
        }
        for item in filter(lambda item: item["amount"] > 0, design["flows"]):
            k, total = commodity_of[instance.index[item["source"]], instance.index[item["target"]]]
            for arc in (arc_of[index] for index in item["lightpaths"]):
                model.flow[k, arc].value += item["amount"] / total
                model.lightpath_load[arc].value += item["amount"] / instance.unit
        congestion = max(variable.value for variable in model.lightpath_load.values())
        model.congestion.value = max(congestion, model.congestion.lb)

    def place(self, model: Any, lightpaths: list[Lightpath]) -> list[int]:
        """Choose a candidate for each lightpath, and return them in order."""
        unused = defaultdict(list)
        for arc, candidate in enumerate(model.candidate_list):
            unused[candidate.source, candidate.target, candidate.route].append(arc)
        arcs = []
        for source, target, route, _ in lightpaths:
            arcs.append((unused[source, target, route] or unused[source, target, None]).pop(0))
            model.b[arcs[-1]].value = 1
        return arcs
