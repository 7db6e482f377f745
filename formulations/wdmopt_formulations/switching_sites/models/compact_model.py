"""The model behind ``compact``. docs/problems/switching-sites.md states it.

Variables are indexed by node and by arc. ``access[a]`` says that the head of arc a is a client of
its tail. ``backbone[a]`` joins two sites: without protection it points away from the root, and
with protection one variable stands for both arcs of a link.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from wdmopt_formulations.switching_sites.instance import Array, Instance, Plan
from wdmopt_formulations.switching_sites.models.cuts import Cut, Point


class CompactModel:
    """``model`` starts as a relaxation in which the sites may fall apart; ``connect`` ends that."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        graph = instance.graph
        self.nodes, self.arcs = range(instance.size), range(len(graph.head))
        self.tail, self.head, self.twin = (a.tolist() for a in (graph.tail, graph.head, graph.twin))
        self.out = [instance.arcs_from(node).tolist() for node in self.nodes]
        self.into = [[self.twin[a] for a in arcs] for arcs in self.out]
        self.directed = instance.need == 1
        self.key = [a if self.directed else min(a, self.twin[a]) for a in self.arcs]
        """Each arc's index in ``backbone``."""
        forced = instance.forced_sites
        self.anchor = int(forced.argmax() if forced.any() else instance.degree.argmin())
        """The root is this node if it switches, and else one of its sites."""
        self.model = m = pyo.ConcreteModel()
        m.site = pyo.Var(self.nodes, domain=pyo.Binary, bounds=lambda _, i: (int(forced[i]), 1))
        m.access = pyo.Var(self.arcs, domain=pyo.Binary)
        m.backbone = pyo.Var(sorted(set(self.key)), domain=pyo.Binary)
        m.site_count = pyo.Var(domain=pyo.Integers, bounds=(1, instance.size))
        m.cuts = pyo.ConstraintList()
        self._add_local_rules()
        self._add_objective()

    def backbone(self, arc: int) -> Any:
        return self.model.backbone[self.key[arc]]

    def _between_sites(self, arc: int) -> Any:
        return self.backbone(arc) + (self.backbone(self.twin[arc]) if self.directed else 0)

    def _rootward(self, node: int) -> Any:
        """1 if the node is the root, without protection."""
        if node == self.anchor:
            return self.model.site[node]
        return sum(self.model.access[a] for a in self.out[node] if self.head[a] == self.anchor)

    def _add_local_rules(self) -> None:
        m, need = self.model, self.instance.need

        def backbone_degree(_: Any, j: int) -> Any:
            arriving = sum(self.backbone(a) for a in self.into[j])
            if self.directed:
                return arriving + self._rootward(j) == m.site[j] if self.into[j] else m.site[j] == 1
            return arriving >= need * m.site[j]

        m.client_has_sites = pyo.Constraint(
            self.nodes,
            rule=lambda _, j: sum(m.access[a] for a in self.into[j]) + need * m.site[j] == need,
        )
        m.site_joins_backbone = pyo.Constraint(self.nodes, rule=backbone_degree)
        m.link_needs_site = pyo.Constraint(
            self.arcs,
            rule=lambda _, a: m.access[a] + self._between_sites(a) <= m.site[self.tail[a]],
        )
        m.count_sites = pyo.Constraint(expr=m.site_count == sum(m.site.values()))
        if need > 1:
            m.site_count.setlb(need + 1)
            m.access_needs_client = pyo.Constraint(
                self.arcs, rule=lambda _, a: m.access[a] + m.site[self.head[a]] <= 1
            )

    def _add_objective(self) -> None:
        m, instance = self.model, self.instance
        weight = instance.graph.weight.tolist()
        cost = sum(price * m.site[i] for i, price in enumerate(instance.site_cost.tolist()))
        cost += sum(weight[a] * v for links in (m.access, m.backbone) for a, v in links.items())
        if instance.square:
            self._add_squares()
            cost += instance.square * sum(m.squared_degree.values())
        m.cost = pyo.Objective(expr=cost / instance.unit)

    def _add_squares(self) -> None:
        """A square is the highest of its chords between whole numbers, here scaled by ``site``."""
        m, need = self.model, self.instance.need
        m.site_degree = pyo.Var(self.nodes, domain=pyo.NonNegativeReals)
        m.squared_degree = pyo.Var(self.nodes, domain=pyo.NonNegativeReals)
        m.count_degree = pyo.Constraint(
            self.nodes,
            rule=lambda _, i: (
                m.site_degree[i] == sum(m.access[a] + self._between_sites(a) for a in self.out[i])
            ),
        )
        m.chord = pyo.Constraint(
            [(i, k) for i in self.nodes for k in range(need, max(len(self.out[i]), need + 1))],
            rule=lambda _, i, k: (
                m.squared_degree[i]
                >= (2 * k + 1) * m.site_degree[i]
                - k * (k + 1) * m.site[i]
                + need**2 * (1 - m.site[i])
            ),
        )

    def connect(self) -> None:
        """Make the model exact, for the arcs and sites that are not ruled out by now."""
        arcs = [a for a in self.arcs if self.backbone(a).ub]
        sites = [i for i in self.nodes if self.model.site[i].ub]
        self.model.connection = pyo.Block()
        if self.directed:
            self._order_sites(arcs, min(len(sites), self.model.site_count.ub))
        else:
            self._send_flows(arcs, sites)

    def close(self, node: int) -> None:
        """Rule the node out as a site, and with it the links that it would serve."""
        self.model.site[node].setub(0)
        for arc in self.out[node]:
            for link in (self.model.access[arc], self.backbone(arc), self.backbone(self.twin[arc])):
                link.setub(0)

    def disconnect(self) -> None:
        self.model.del_component("connection")

    def _order_sites(self, arcs: list[int], max_sites: int) -> None:
        """Depth rises along the backbone, so it has no cycle (Miller, Tucker and Zemlin)."""
        m, c = self.model, self.model.connection
        c.depth = pyo.Var(self.nodes, bounds=(0, max_sites - 1))
        c.depth_rises = pyo.Constraint(
            arcs,
            rule=lambda _, a: (
                c.depth[self.head[a]] - c.depth[self.tail[a]] >= 1 - max_sites * (1 - m.backbone[a])
            ),
        )

    def _send_flows(self, arcs: list[int], sites: list[int]) -> None:
        """The root sends each site as many units as it needs paths, one at most over a link."""
        m, c, need, usable = self.model, self.model.connection, self.instance.need, set(arcs)
        access_to_anchor = {self.tail[a]: m.access[a] for a in self.into[self.anchor]}
        c.root = pyo.Var([self.anchor, *access_to_anchor], domain=pyo.Binary)
        c.flow = pyo.Var(sites, arcs, bounds=(0, 1))
        c.one_root = pyo.Constraint(expr=sum(c.root.values()) == 1)
        c.root_serves_anchor = pyo.Constraint(
            c.root.index_set(),
            rule=lambda _, i: c.root[i] <= access_to_anchor.get(i, m.site[self.anchor]),
        )

        def balance(_: Any, t: int, j: int) -> Any:
            gain = sum(c.flow[t, a] - c.flow[t, self.twin[a]] for a in self.into[j] if a in usable)
            supply = need * c.root[j] if j in c.root else 0
            return gain + supply >= need * (j == t) * m.site[j]

        c.flow_balance = pyo.Constraint(sites, self.nodes, rule=_unless_trivial(balance))
        c.flow_needs_link = pyo.Constraint(
            sites,
            [a for a in arcs if self.key[a] == a],
            rule=lambda _, t, a: c.flow[t, a] + c.flow[t, self.twin[a]] <= m.backbone[a],
        )

    def point(self) -> Point:
        """The variables' values."""
        m = self.model
        groups = (m.site.values(), map(self.backbone, self.arcs), m.access.values())
        return Point(*(np.array([v.value for v in group], dtype=float) for group in groups))

    def crossing(self, cut: Cut) -> Any:
        """The sum of a cut's variables."""
        return sum(map(self.backbone, cut.backbone)) + sum(self.model.access[a] for a in cut.access)

    def plan(self) -> Plan:
        m = self.model
        arcs = [a for links in (m.access, m.backbone) for a, v in links.items() if v.value]
        is_site = np.array([bool(site.value) for site in m.site.values()])
        return Plan(is_site, self.instance.graph.link[arcs])

    def set_plan(self, plan: Plan) -> None:
        m, c, graph = self.model, self.model.component("connection"), self.instance.graph
        built = np.isin(graph.link, plan.links) & plan.is_site[graph.tail]
        access, backbone = built & ~plan.is_site[graph.head], built & plan.is_site[graph.head]
        homes = [self.tail[a] for a in self.into[self.anchor] if access[a]]
        root = homes[0] if homes else self.anchor
        if self.directed:
            depth = self._depths(backbone, root)
            backbone &= depth[graph.tail] < depth[graph.head]
            if c is not None:
                c.depth.set_values(dict(enumerate(depth.tolist())))
        elif c is not None:
            c.root.set_values({i: int(i == root) for i in c.root})
        m.site_count.set_value(int(plan.is_site.sum()), skip_validation=True)
        for variables, mask in ((m.site, plan.is_site), (m.access, access), (m.backbone, backbone)):
            variables.set_values({i: int(mask[i]) for i in variables}, skip_validation=True)
        if self.instance.square:
            degree = self.instance.degrees(plan.links)
            m.site_degree.set_values(dict(enumerate((degree * plan.is_site).tolist())))
            m.squared_degree.set_values(dict(enumerate((degree**2).tolist())))

    def _depths(self, backbone: Array, root: int) -> Array:
        depth, order = np.zeros(self.instance.size, dtype=np.int64), [root]
        for node in order:
            for child in (self.head[a] for a in self.out[node] if backbone[a]):
                if child != root and not depth[child]:
                    depth[child] = depth[node] + 1
                    order.append(child)
        return depth


def _unless_trivial(rule: Any) -> Any:
    """Pyomo rejects a rule that comes out as plain True, as at a node with no arcs left."""

    def wrapped(*index: Any) -> Any:
        row = rule(*index)
        return pyo.Constraint.Skip if row is True else row

    return wrapped
