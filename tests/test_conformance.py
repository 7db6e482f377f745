"""Every built-in plugin passes the conformance suite."""

from dataclasses import replace

import pytest

import wdmopt
from wdmopt import registry
from wdmopt.toolkit import Channel
from wdmopt_formulations.capacity_plan import CapacityPlan
from wdmopt_formulations.rsa import Rsa

LIT_RING = replace(wdmopt.read("graph:ring:3"), existing=[Channel("0", "1", ("0", "1"), 4, 4)])
PROBLEMS = [
    wdmopt.problem("logical-topology", "metro:nodes=4,seed=1", degree=2),
    wdmopt.problem("logical-topology", "mesh:nodes=4,seed=4", degree=3, wavelengths=3),
    wdmopt.problem("rwa", "graph:ring:5"),
    wdmopt.problem("rwa", LIT_RING, protection=1, disjoint="node"),
    wdmopt.problem("rwa", "graph:star:4", duplex=True, routing="shortest"),
    *Rsa.samples(),
    *CapacityPlan.samples(),
    wdmopt.problem("switching-sites", "waxman:nodes=6,seed=1", port_cost=5),
    wdmopt.problem(
        "switching-sites", wdmopt.read("graph:complete:4", default_length=3), protection=1
    ),
    wdmopt.problem("fiber-budget", "random:nodes=4,seed=1", ratio=2),
    wdmopt.problem("fiber-budget", "random:nodes=4,seed=2", ratio=2, conversion=True),
    wdmopt.problem("fiber-cost", "metro:nodes=5,seed=1", fiber_cost=3),
    wdmopt.problem("fiber-cost", "graph:complete:4", unit_length=True, fiber_cost=3),
    wdmopt.problem("regular-fiber", "random:nodes=10", fiber_cost=5),
    wdmopt.problem("node-placement", "mesh:nodes=4,seed=1", topology="hypercube:2"),
    wdmopt.problem("regular-topology", "mesh:nodes=5,seed=1"),
    wdmopt.problem("regular-topology", "mesh:nodes=4,seed=1", routing="any"),
]
PLUGINS = [
    entry.plugin
    for group in registry.INTERFACES
    for entry in registry.entries(group)
    if entry.package == "wdmopt"
    and entry.plugin
    and not (group == "solvers" and entry.plugin().unavailable())
]


@pytest.mark.parametrize("check", wdmopt.testing.checks(PLUGINS, PROBLEMS), ids=str)
def test_a_built_in_plugin_conforms(check):
    check()
