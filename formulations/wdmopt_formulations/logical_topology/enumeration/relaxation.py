"""The price bound of a partial topology.

Under any prices, a topology below the cutoff lets the traffic pay less than all capacity is worth.
An open lightpath costs a base price, plus the prices of its transmitter and its receiver. Each
demand is first charged a ceiling, which neither a fixed path nor one with two open lightpaths can
undercut. An open lightpath then saves what the paths through it alone do undercut. Only so many
lightpaths fit at each site, so the most that they can save together is an assignment problem, and
its dual bounds that. A subgradient ascent seeks prices under which the traffic pays too much.
"""

import numpy as np

from wdmopt_formulations.logical_topology.enumeration.tree import IN, OUT, WORK, Tree
from wdmopt_formulations.shared.kernels import inline_kernel, inner_kernel

_ROUNDING = 1e-12
# With no free lightpaths, rounding cannot close a cycle of last hops.
_MIN_PRICE = 1e-9
# Scaling can raise the price of a resource without capacity in every round, until it overflows.
_MAX_PRICE = 1e6
_TARGET_EXCESS = 0.005
_MAX_STEP = 0.05
_PORT_STEP = 0.3
_SURCHARGE_STEP = 0.1
_MOMENTUM = 0.5
_SAVING_MEMORY = 0.7


@inner_kernel
def complete_paths(tree: Tree) -> None:
    """Turn the direct distances into shortest ones, by Floyd and Warshall's method."""
    distance, last_hop, size = tree.distance, tree.last_hop, len(tree.distance)
    for stop in range(size):
        for source in range(size):
            first_leg = distance[source, stop]
            if first_leg < np.inf and source != stop:
                for target in range(size):
                    if first_leg + distance[stop, target] < distance[source, target]:
                        distance[source, target] = first_leg + distance[stop, target]
                        last_hop[source, target] = last_hop[stop, target]


@inline_kernel
def _price_fixed_paths(tree: Tree, level: int) -> None:
    size = len(tree.distance)
    for source in range(size):
        for target in range(size):
            tree.distance[source, target] = 0.0 if source == target else np.inf
            tree.fixed_flow[source, target] = 0.0
    for fixed in range(level):
        if tree.capacity[2 * size + 1 + fixed]:
            source, target = tree.ends[OUT, fixed], tree.ends[IN, fixed]
            tree.distance[source, target] = tree.price[level, 2 * size + 1 + fixed]
            tree.last_hop[source, target] = fixed
    complete_paths(tree)


@inline_kernel
def _port_cost(tree: Tree, level: int, side: int, site: int, port: int) -> float:
    """From a site to a free transmitter, or from a free receiver to a site."""
    way = tree.distance[site, port] if side == OUT else tree.distance[port, site]
    return float(way + tree.price[level, side * len(tree.distance) + port])


@inline_kernel
def _find_ports(tree: Tree, level: int) -> tuple[float, int]:
    """Each site's cheapest free ports, and for each port the sites that may gain by it.

    Returns the least that a second open lightpath adds to a path, and the receiver it follows.
    """
    size = len(tree.distance)
    for side in range(2):
        for site in range(size):
            tree.nearest_cost[side, site] = np.inf
        for port in range(size):
            if tree.partner_count[side, port]:
                for site in range(size):
                    cost = _port_cost(tree, level, side, site, port)
                    if cost < tree.nearest_cost[side, site]:
                        tree.nearest_cost[side, site], tree.nearest[side, site] = cost, port
    transfer, receiver = np.inf, -1
    for port in range(size):
        cost = tree.price[level, size + port] + tree.nearest_cost[OUT, port]
        if tree.partner_count[IN, port] and cost < transfer:
            transfer, receiver = cost, port
    second = tree.price[level, 2 * size] + (transfer if receiver >= 0 else 0.0)
    for side in range(2):
        for port in range(size):
            count = 0
            for site in range(size if tree.partner_count[side, port] else 0):
                cost = _port_cost(tree, level, side, site, port)
                tree.near[side, port, count], tree.near_cost[side, port, count] = site, cost
                count += cost < tree.nearest_cost[side, site] + second
            tree.near_count[side, port] = count
    return second, receiver


@inline_kernel
def _charge_ceilings(tree: Tree, level: int, second: float) -> float:
    """What all traffic pays before savings. Infinite if a demand is cut off."""
    size, paid = len(tree.distance), 0.0
    for source in range(size):
        leaving = tree.nearest_cost[OUT, source] + tree.price[level, 2 * size]
        for target in range(size):
            amount = tree.traffic[source, target]
            detour = leaving + tree.nearest_cost[IN, target]
            detour += tree.surcharge[level, source, target] * second
            ceiling = min(tree.distance[source, target], detour) if amount else 0.0
            tree.ceiling[source, target], tree.unclaimed[source, target] = ceiling, 1.0
            paid += amount * ceiling
    return paid


@inline_kernel
def _find_profits(tree: Tree, level: int, memory: float) -> None:
    """What each open lightpath saves the traffic, plus the base price of its capacity."""
    size = len(tree.distance)
    base = tree.price[level, 2 * size]
    for tail in range(size):
        for position in range(tree.partner_count[OUT, tail]):
            head, saving = tree.partners[OUT, tail, position], 0.0
            for i in range(tree.near_count[OUT, tail]):
                source, cost = tree.near[OUT, tail, i], tree.near_cost[OUT, tail, i] + base
                for j in range(tree.near_count[IN, head]):
                    target = tree.near[IN, head, j]
                    gain = tree.ceiling[source, target] - cost - tree.near_cost[IN, head, j]
                    saving += tree.traffic[source, target] * max(0.0, gain)
            tree.profit[OUT, tail, head] = tree.profit[IN, head, tail] = saving + base
            tree.mean_saving[tail, head] = saving + memory * (tree.mean_saving[tail, head] - saving)


@inline_kernel
def _value_ports(tree: Tree, level: int) -> float:
    """One round of descent on the assignment's dual. Returns the worth of all free ports."""
    size, largest, worth = len(tree.distance), tree.largest, 0.0
    for side in range(2):
        # A parallel copy saves nothing, but its transmitter must cover its base price.
        floor = tree.price[level, 2 * size] if tree.parallel and side == OUT else 0.0
        for site in range(size):
            ports, value = int(tree.capacity[side * size + site]), floor
            if ports < tree.partner_count[side, site]:
                for rank in range(ports + 1):
                    largest[rank] = -np.inf
                for position in range(tree.partner_count[side, site]):
                    other = tree.partners[side, site, position]
                    net = tree.profit[side, site, other] - tree.port_value[level, 1 - side, other]
                    for rank in range(ports + 1):
                        largest[rank], net = max(largest[rank], net), min(largest[rank], net)
                value = max(floor, (largest[ports - 1] + largest[ports]) / 2)
            tree.port_value[level, side, site] = value
            worth += ports * value
    return worth


@inline_kernel
def _claim_savings(tree: Tree, level: int) -> float:
    """Load the open lightpaths that are worth their ports. Returns their profit beyond that."""
    size, total = len(tree.distance), 0.0
    for tail in range(size):
        for position in range(tree.partner_count[OUT, tail]):
            head = tree.partners[OUT, tail, position]
            ports = tree.port_value[level, OUT, tail] + tree.port_value[level, IN, head]
            if tree.profit[OUT, tail, head] <= ports:
                continue
            total += tree.profit[OUT, tail, head] - ports
            carried = 0.0
            for i in range(tree.near_count[OUT, tail]):
                source = tree.near[OUT, tail, i]
                cost = tree.near_cost[OUT, tail, i] + tree.price[level, 2 * size]
                for j in range(tree.near_count[IN, head]):
                    target = tree.near[IN, head, j]
                    takes = cost + tree.near_cost[IN, head, j] < tree.ceiling[source, target]
                    amount = takes * tree.traffic[source, target]
                    tree.unclaimed[source, target] -= takes
                    tree.fixed_flow[source, tail] += amount
                    tree.fixed_flow[head, target] += amount
                    carried += amount
            tree.load[tail] += carried
            tree.load[size + head] += carried
            tree.load[2 * size] += carried
    return total


@inline_kernel
def _load_ceilings(tree: Tree, level: int, receiver: int) -> None:
    """Complete the subgradient. A demand that was claimed twice counts negatively here."""
    size, load, flow, twice = len(tree.distance), tree.load, tree.fixed_flow, 0.0
    for source in range(size):
        for target in range(size):
            if not tree.traffic[source, target]:
                continue
            part = tree.unclaimed[source, target]
            amount = part * tree.traffic[source, target]
            if tree.distance[source, target] <= tree.ceiling[source, target]:
                flow[source, target] += amount
                continue
            tail, head = tree.nearest[OUT, source], tree.nearest[IN, target]
            flow[source, tail] += amount
            flow[head, target] += amount
            load[tail] += amount
            load[size + head] += amount
            load[2 * size] += amount
            surcharge = tree.surcharge[level, source, target]
            twice += amount * surcharge
            surcharge = min(1.0, max(0.0, surcharge + _SURCHARGE_STEP * part))
            tree.surcharge[level, source, target] = surcharge
    load[2 * size] += twice
    if receiver >= 0:
        load[size + receiver] += twice
        load[tree.nearest[OUT, receiver]] += twice
        flow[receiver, tree.nearest[OUT, receiver]] += twice
    for source in range(size):
        for target in range(size):
            site, amount = np.int64(target), flow[source, target]
            while amount and site != source:
                fixed = tree.last_hop[source, site]
                load[2 * size + 1 + fixed] += amount
                site = np.int64(tree.ends[OUT, fixed])


@inline_kernel
def _move_prices(tree: Tree, level: int, shortfall: float, worth: float, momentum: float) -> None:
    """A deflected step of Polyak's length. It also scales all capacity to a worth of about 1."""
    ports, square = 2 * len(tree.distance), 1e-12
    for resource in range(ports + 1 + level):
        capacity, direction = tree.capacity[resource], 0.0
        if capacity:
            overload = tree.load[resource] / capacity - 1
            direction = overload + momentum * (tree.direction[resource] - overload)
        tree.direction[resource] = direction
        if direction > 0 or tree.price[level, resource] > _MIN_PRICE:
            square += (_PORT_STEP if resource < ports else 1.0) * capacity * direction**2
    step = min((_TARGET_EXCESS + shortfall / worth) / square, _MAX_STEP)
    for resource in range(ports + 1 + level):
        change = (_PORT_STEP if resource < ports else 1.0) * step * tree.direction[resource]
        price = tree.price[level, resource] / worth + change
        tree.price[level, resource] = min(max(_MIN_PRICE, price), _MAX_PRICE)


@inline_kernel
def is_refuted(tree: Tree, level: int, rounds: int) -> bool:
    """Whether some round's prices show that no completion is below the cutoff."""
    base = 2 * len(tree.distance)
    for done in range(rounds):
        tree.cursor[WORK] += 1
        _price_fixed_paths(tree, level)
        second, receiver = _find_ports(tree, level)
        paid = _charge_ceilings(tree, level, second)
        if paid == np.inf:
            return True
        worth = 0.0
        for resource in range(base + 1 + level):
            worth += tree.capacity[resource] * tree.price[level, resource]
            tree.load[resource] = 0.0
        _find_profits(tree, level, _SAVING_MEMORY if done else 0.0)
        # The assignment counts the base price, for just the lightpaths that it chooses.
        shortfall = worth - tree.capacity[base] * tree.price[level, base] - paid
        shortfall += _value_ports(tree, level)
        shortfall += _claim_savings(tree, level)
        if shortfall < -_ROUNDING * (worth + paid):
            return True
        _load_ceilings(tree, level, receiver)
        _move_prices(tree, level, shortfall, worth, _MOMENTUM if done else 0.0)
    return False
