"""Keeps the penalty for blocked traffic apart from money."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from wdmopt import Network
from wdmopt.toolkit import percent
from wdmopt_formulations.capacity_plan import equipment
from wdmopt_formulations.capacity_plan.audit import Chains
from wdmopt_formulations.capacity_plan.circuits import STEPS_PER_GBPS, Circuit, common_step
from wdmopt_formulations.capacity_plan.instance import Instance
from wdmopt_formulations.capacity_plan.summary import gbps
from wdmopt_formulations.shared.wording import money

_MAX_COUNTED_CHAINS = 16


class Scale(NamedTuple):
    """How money and traffic compare in one instance."""

    max_money: float
    """No plan that buys only what it uses costs more."""
    step: float
    """The least difference in blocked traffic that must outweigh any money."""
    whole: bool
    """Whether every amount is a multiple of the step."""

    @staticmethod
    def of(network: Network, circuits: Sequence[Circuit], switch_cost: float) -> "Scale":
        free = [circuit for circuit in circuits if not circuit.kept]
        price = 2 * max(mode.cost or 0.0 for mode in equipment.modes_for_sale(network))
        joints = min(sum(node.regenerate for node in network.nodes), len(network.sites) - 2)
        max_money = math.fsum(offer.cost or 0.0 for offer in network.offers) + math.fsum(
            (1 + c.protected) * (price + joints * (price + switch_cost * c.amount)) for c in free
        )
        amounts = {circuit.amount for circuit in free} or {1.0}
        if step := common_step(amounts):
            return Scale(max_money, step, True)
        return Scale(max_money, min(*amounts, 1 / STEPS_PER_GBPS), False)

    @property
    def winning_cost(self) -> float:
        """The least power of ten at which, as a blocking cost, carrying always wins."""
        ratio = 2 * self.max_money / self.step
        return 10.0 ** math.ceil(min(math.log10(ratio), 300)) if ratio else 1.0

    def progress(self, objective: float | None, bound: float, blocking_cost: float) -> str:
        """The progress line of a plan that blocks some traffic, where carrying always wins."""
        least = self.least_blocked(bound, blocking_cost)
        if objective is None:
            return f"no plan yet; at least {gbps(least)} will be blocked"
        blocked = self.least_blocked(objective, blocking_cost)
        cost = f"cost {money(objective - blocking_cost * blocked)}  " * self.whole
        return f"{cost}blocked {gbps(blocked)} (bound {gbps(least)})"

    def least_blocked(self, bound: float, blocking_cost: float) -> float:
        """The Gb/s that every plan blocks, given a bound on the objective."""
        least = max(0.0, bound - self.max_money) / blocking_cost
        return math.ceil(least / self.step - 1e-6) * self.step if self.whole else least


def money_gap(cost: float, blocked: float, objective: float, bound: float, unit: float) -> float:
    """The gap as a share of the money, or of ``unit`` if there is none.

    What rounding may hide beside a large penalty counts as open.
    """
    hidden = math.ulp(objective) if blocked and cost else 0.0
    return (max(0.0, objective - bound) + hidden) / (cost or unit)


def least_cost(instance: Instance, chains: Sequence[Chains]) -> float:
    """A bound on the cost of the circuits that have chains, without grooming.

    Each pair needs room for them, in chains with as many lightpaths as its distance calls for.
    """

    @functools.cache
    def cover(amount: float, kinds: tuple[tuple[float, float], ...]) -> float:
        if amount <= 0 or not kinds:
            return 0.0
        if amount > _MAX_COUNTED_CHAINS * min(rate for rate, _ in kinds) or len(kinds) > 6:
            return amount * min(cost / rate for rate, cost in kinds)
        return min(cost + cover(round(amount - rate, 6), kinds) for rate, cost in kinds)

    modes = [instance.modes[mode] for mode in instance.for_sale]
    total = 0.0
    for pair, numbers in instance.pairs.items():
        amount = sum(instance.circuits[n].amount * len(chains[n]) for n in numbers)
        amount -= sum(instance.spare[chain[0]] for chain in instance.kept_chains.get(pair, ()))
        distance = 0.0 if instance.idle else min(instance.finder.graph.distance[pair], 1e300)
        parts = (max(1, math.ceil(min(distance / (m.limits.length or 1), 1e9))) for m in modes)
        kinds = tuple((m.rate, m.price * count) for m, count in zip(modes, parts, strict=True))
        total += cover(amount, kinds)
    idle = (instance.modes[instance.lit[number].mode].price for number in instance.idle)
    return max(0.0, total - sum(idle))


def rows(
    cost: float, blocked: float, cost_bound: float, blocked_bound: float, of_these: bool
) -> list[tuple[str, str]]:
    """The head of a summary where carrying always wins.

    ``of_these`` says that the bound on the cost holds only for the circuits that are carried.
    """
    cost_bound = min(cost, cost_bound)
    scope = "for carrying these circuits" if of_these else "for any plan that blocks no more"
    found = [
        ("cost", money(cost)),
        ("lower bound", money(cost_bound) + f", {scope}" * bool(blocked)),
        ("gap", percent(1 - cost_bound / cost if cost else 0.0)),
    ]
    if not blocked:
        return [*found, ("blocked", "none")]
    if blocked_bound >= blocked * (1 - 1e-9):
        return [*found, ("blocked", f"{gbps(blocked)}, and no plan blocks less")]
    least = (
        f"no plan blocks under {gbps(blocked_bound)}" if blocked_bound else "less may be possible"
    )
    return [*found, ("blocked", f"{gbps(blocked)}; {least}")]


def weighted_rows(
    cost: float, blocked: float, weight: float, bound: float
) -> list[tuple[str, str]]:
    """The same where the user's blocking cost lets money and traffic be traded."""
    objective = cost + weight * blocked
    each = f"a weight of {money(weight, '')} for each Gb/s blocked"
    return [
        ("cost", money(cost)),
        ("blocked", gbps(blocked)),
        ("objective", f"{money(objective, '')}, the cost plus {each}"),
        ("lower bound", f"{money(bound, '')}, on the objective"),
        ("gap", percent(max(0.0, 1 - bound / objective) if objective else 0.0)),
    ]
