"""The formulation ``pair-flow``: section 3.1 of the paper, with equation (9) for protection."""

import itertools
from typing import Any

import numpy as np

from wdmopt import Design, Formulation
from wdmopt_formulations.switching_sites.instance import Plan
from wdmopt_formulations.switching_sites.problem import SwitchingSites


class PairFlow(Formulation[SwitchingSites]):
    """The paper's MILP, with a flow for each pair. With quadratic switches it is an MIQP."""

    def needs(self, problem: SwitchingSites) -> str:
        return "miqp" if problem.instance.square else "milp"

    def size(self, problem: SwitchingSites) -> int:
        return 2 * len(problem.network.links) * len(problem.network.nodes) ** 2

    def share(self, problem: SwitchingSites) -> float:
        return 0.0

    def objective_unit(self, problem: SwitchingSites) -> float:
        return problem.instance.unit

    def build(self, problem: SwitchingSites) -> Any:
        import pyomo.environ as pyo

        instance = problem.instance
        graph, need, nodes = instance.graph, instance.need, range(instance.size)
        arcs, link, twin = range(len(graph.link)), graph.link.tolist(), graph.twin.tolist()
        out = [instance.arcs_from(node).tolist() for node in nodes]
        pairs = list(itertools.permutations(nodes, 2))

        m = pyo.ConcreteModel()
        m.link = pyo.Var(range(len(instance.ends)), domain=pyo.Binary)  # X
        m.arc = pyo.Var(arcs, domain=pyo.Binary)  # X'
        m.flow = pyo.Var(pairs, arcs, bounds=(0, 1))  # X^sd
        m.site = pyo.Var(nodes, domain=pyo.Binary)  # S
        m.degree = pyo.Var(nodes, domain=pyo.NonNegativeReals)  # d

        def inflow(s: int, d: int, j: int) -> Any:
            return sum(m.flow[s, d, twin[a]] for a in out[j])

        def conservation(_: Any, s: int, d: int, j: int) -> Any:  # (4) and (9)
            outflow = sum(m.flow[s, d, a] for a in out[j])
            return inflow(s, d, j) - outflow == need * ((j == d) - (j == s))

        def transit(_: Any, s: int, d: int, j: int) -> Any:
            return pyo.Constraint.Skip if j in (s, d) else inflow(s, d, j) <= need * m.site[j]

        # (1) and (2), then (3)
        m.arc_needs_link = pyo.Constraint(arcs, rule=lambda _, a: m.link[link[a]] >= m.arc[a])
        m.flow_needs_arc = pyo.Constraint(
            pairs, arcs, rule=lambda _, s, d, a: m.arc[a] >= m.flow[s, d, a]
        )
        m.conservation = pyo.Constraint(pairs, nodes, rule=conservation)
        m.count_degree = pyo.Constraint(  # (5)
            nodes, rule=lambda _, i: m.degree[i] == sum(m.link[link[a]] for a in out[i])
        )
        if need == 1:
            m.two_links_switch = pyo.Constraint(  # (6) to (8)
                [
                    (i, link[a], link[b])
                    for i in nodes
                    for a, b in itertools.combinations(out[i], 2)
                ],
                rule=lambda _, i, e, f: m.site[i] >= m.link[e] + m.link[f] - 1,
            )
        else:  # Every node has two links now, so (6) to (8) would make them all switch.
            m.transit_switches = pyo.Constraint(pairs, nodes, rule=transit)
        cost = sum(weight * m.link[e] for e, weight in enumerate(instance.weight.tolist()))
        cost += sum(price * m.site[i] for i, price in enumerate(instance.site_cost.tolist()))
        if instance.square:
            cost += instance.square * sum(m.degree[i] ** 2 for i in nodes)
        m.cost = pyo.Objective(expr=cost / instance.unit)
        return m

    def decode(self, problem: SwitchingSites, model: Any) -> Design:
        is_site = np.array([bool(site.value) for site in model.site.values()])
        links = np.flatnonzero([bool(link.value) for link in model.link.values()])
        return problem.instance.design(Plan(is_site, links))

    def encode(self, problem: SwitchingSites, model: Any, design: Design) -> None:
        instance = problem.instance
        plan = instance.plan_of(design)
        built = np.isin(np.arange(len(instance.ends)), plan.links)
        model.site.set_values(dict(enumerate(plan.is_site.astype(int).tolist())))
        model.link.set_values(dict(enumerate(built.astype(int).tolist())))
        model.arc.set_values(dict(enumerate(built[instance.graph.link].astype(int).tolist())))
