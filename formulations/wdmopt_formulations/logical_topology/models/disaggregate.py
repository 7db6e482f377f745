"""The formulation ``disaggregate``: section II of the paper."""

from typing import Any

from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.models.aggregate import source_commodities
from wdmopt_formulations.logical_topology.models.candidates import (
    count_candidates,
    single_candidates,
)
from wdmopt_formulations.logical_topology.models.flow_model import (
    Commodity,
    FlowModel,
    build_flow_model,
)
from wdmopt_formulations.logical_topology.problem import LogicalTopology


def pair_commodities(instance: Instance) -> list[Commodity]:
    return [
        Commodity(source, {target: amount})
        for source, amounts in source_commodities(instance)
        for target, amount in amounts.items()
    ]


class Disaggregate(FlowModel):
    """The paper's MILP with one commodity a pair."""

    def build(self, problem: LogicalTopology) -> Any:
        instance = problem.instance
        return build_flow_model(instance, single_candidates(instance), pair_commodities(instance))

    def size(self, problem: LogicalTopology) -> int:
        return count_candidates(problem.instance) * (len(problem.network.demands) + 2)

    def share(self, problem: LogicalTopology) -> float:
        # Without a delay limit, aggregate says the same with far fewer variables.
        return super().share(problem) if problem.instance.delayed else 0.0
