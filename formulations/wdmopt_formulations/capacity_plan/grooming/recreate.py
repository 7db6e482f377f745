"""Puts removed ways back, each batch on the chain that adds the least."""

import numpy as np

from wdmopt_formulations.capacity_plan.grooming.changes import (
    attach,
    cheapest_mode,
    detach,
    open_path,
    resize,
    shrink_touched,
)
from wdmopt_formulations.capacity_plan.grooming.state import (
    AVERAGING,
    BLINK,
    BLOCKING_COST,
    BLOCKING_WEIGHT,
    CHEAPEST_UNIT,
    CROWDED,
    DARK,
    FREE,
    ITERATION,
    LIT,
    MOVED,
    QUEUED,
    REACHED,
    SWITCH_COST,
    Groomer,
)
from wdmopt_formulations.shared.heap import pop
from wdmopt_formulations.shared.kernels import below, inline_kernel, inner_kernel, int64, uniform

_ATTEMPTS = 4
_ANY_ROUTE = -1


@inline_kernel
def _is_barred(g: Groomer, route: int) -> bool:
    """By the risks of the partners, or by a blink, which makes way for the second best."""
    shared = 0
    for word in range(len(g.scratch.avoid) if len(g.catalog.risks) else 0):
        shared |= g.scratch.avoid[word] & g.catalog.risks[route, word]
    return shared != 0 or (g.settings[BLINK] > 0 and uniform(g.random) < g.settings[BLINK])


@inner_kernel
def _best_route(g: Groomer, a: int, b: int, load: float, limit: float) -> tuple[float, int]:
    best = -1
    for route in range(g.catalog.first[a, b], g.catalog.last[a, b]):
        cost = np.inf if _is_barred(g, route) else cheapest_mode(g, route, load, limit)[0]
        if cost < limit:
            limit, best = cost, route
    return limit, best


@inline_kernel
def _widening_cost(g: Groomer, path: int, load: float) -> float:
    catalog, route, now, least = g.catalog, g.paths.route[path], g.paths.mode[path], np.inf
    if path < g.counts[LIT] or g.paths.stuck_at[path] == g.counts[ITERATION]:
        return least
    for mode in range(len(catalog.rate)):
        if catalog.rate[mode] >= load and catalog.allowed[route, mode]:
            wider = (catalog.width[mode] - catalog.width[now]) * g.slot_price[route]
            least = min(least, catalog.price[mode] - catalog.price[now] + wider)
    return max(least, 0.0)


@inline_kernel
def _reach(g: Groomer, site: int, head: int, cost: float, over: int) -> None:
    scratch = g.scratch
    if scratch.cost[head] == np.inf:
        scratch.open_sites[g.counts[REACHED]] = head
        g.counts[REACHED] += 1
    scratch.cost[head], scratch.previous[head], scratch.over[head] = cost, site, over
    scratch.depth[head] = scratch.depth[site] + 1


@inner_kernel
def _find_chain(g: Groomer, source: int, target: int, amount: float) -> float:
    """Dijkstra over sites. A hop costs a mix of what it adds and of its average cost."""
    catalog, paths, scratch = g.catalog, g.paths, g.scratch
    cost, sites = scratch.cost, len(scratch.cost)
    marginal, average = 1 - g.settings[AVERAGING], g.settings[AVERAGING] * amount
    change, least_new = g.settings[SWITCH_COST] * amount, np.inf
    last_hop = change + average * g.settings[CHEAPEST_UNIT]
    for kind in range(len(scratch.kind_cost)):
        price = np.inf
        for mode in range(len(catalog.rate)):
            if catalog.kind_modes[kind, mode] and catalog.rate[mode] >= amount:
                price = min(price, catalog.price[mode])
        scratch.kind_cost[kind], least_new = price, min(least_new, price)
    for site in range(sites):
        cost[site] = np.inf
    site, cost[source], scratch.depth[source], g.counts[REACHED] = source, 0.0, 0, 0
    careful = g.counts[CROWDED] > 0 or len(catalog.risks) > 0
    while site != target:
        here = cost[site] + (change if site != source else 0.0)
        item = paths.at_site.head[site] if scratch.depth[site] < g.ways.chain.shape[1] else -2
        may_open = item != -2
        while item >= 0:
            path, route = item >> 1, paths.route[item >> 1]
            head, item = catalog.ends[route, 1 - (item & 1)], paths.at_site.after[item]
            there = here + average * catalog.unit[route]
            limit = cost[head] if head == target else min(cost[head], cost[target] - last_hop)
            if there >= limit or paths.mode[path] == DARK:
                continue
            if paths.load[path] + amount > paths.capacity[path]:
                there += marginal * _widening_cost(g, path, paths.load[path] + amount)
            if there < limit and (head == target or catalog.regenerate[head]):  # noqa: SIM102
                if not _is_barred(g, route):
                    _reach(g, site, head, there, path)
        for step in range(sites + 1 if may_open else 0):
            head = step - 1 if step else target
            if step == 1 and here + marginal * least_new + last_hop >= cost[target]:
                break
            weight = marginal * scratch.site_noise[site] * scratch.site_noise[head]
            limit = cost[head] if head == target else min(cost[head], cost[target] - last_hop)
            price = scratch.kind_cost[catalog.kind[site, head]]
            if here + weight * price >= limit or (step and head == target):
                continue
            if head == target or catalog.regenerate[head]:
                fixed, over = here + average * catalog.unit[catalog.first[site, head]], _ANY_ROUTE
                if careful:
                    price, route = _best_route(g, site, head, amount, (limit - fixed) / weight)
                    price, over = price if route >= 0 else np.inf, -2 - route
                if fixed + weight * price < limit:
                    _reach(g, site, head, fixed + weight * price, over)
        if not g.counts[REACHED]:
            return np.inf
        nearest, least = 0, np.inf
        for position in range(g.counts[REACHED]):
            head = scratch.open_sites[position]
            estimate = cost[head] + (last_hop if head != target else 0.0)
            if estimate < least:
                nearest, least = position, estimate
        g.counts[REACHED] -= 1
        site = scratch.open_sites[nearest]
        scratch.open_sites[nearest] = scratch.open_sites[g.counts[REACHED]]
    return float(cost[target])


@inner_kernel
def _make_room(g: Groomer, target: int, amount: float) -> bool:
    """Open and widen the lightpaths of the chain that was found, and list them."""
    scratch, paths, site = g.scratch, g.paths, target
    for hop in range(scratch.depth[target] - 1, -1, -1):
        path, tail = scratch.over[site], scratch.previous[site]
        if path < 0:
            route = (
                _best_route(g, tail, site, amount, np.inf)[1] if path == _ANY_ROUTE else -2 - path
            )
            if route < 0 or not g.counts[FREE]:
                return False
            path = open_path(g, route)
        load = paths.load[path] + amount
        if load > paths.capacity[path] and not resize(g, path, load):
            paths.stuck_at[path] = g.counts[ITERATION]
            return False
        scratch.chain[hop], site = path, tail
    return True


@inner_kernel
def _route_batch(g: Groomer, first: int, count: int) -> bool:
    """Put ways of one group on one chain, clear of all their partners."""
    ways, scratch, batch = g.ways, g.scratch, g.scratch.batch[first : first + count]
    group = ways.group[batch[0]]
    source, target, amount = ways.ends[group, 0], ways.ends[group, 1], count * ways.amount[group]
    worth = amount * g.settings[BLOCKING_COST] * g.settings[BLOCKING_WEIGHT]
    for word in range(len(scratch.avoid) if len(g.catalog.risks) else 0):
        risks = 0
        for way in batch:
            partner = ways.partner[way]
            if partner >= 0:
                for hop in range(ways.hops[partner]):
                    risks |= g.catalog.risks[g.paths.route[ways.chain[partner, hop]], word]
        scratch.avoid[word] = risks & ~ways.exempt[group, word]
    for _ in range(_ATTEMPTS):
        cost = _find_chain(g, source, target, amount)
        if cost == np.inf or cost > worth:
            break
        if _make_room(g, target, amount):
            for way in batch:
                attach(g, way, scratch.chain[: scratch.depth[target]])
            return True
        shrink_touched(g)
    return False


@inner_kernel
def recreate(g: Groomer, split: float) -> None:
    """Route the queue. With the probability ``split``, only a part of a group goes together."""
    scratch, ways, largest = g.scratch, g.ways, 0.0
    for rate in g.catalog.rate:
        largest = max(largest, rate)
    while g.counts[QUEUED]:
        group, size = ways.group[scratch.queue[0]], 0
        while g.counts[QUEUED] and ways.group[scratch.queue[0]] == group:
            scratch.batch[size], size = scratch.queue[0], size + 1
            g.counts[QUEUED] = pop(scratch.keys, scratch.queue, g.counts[QUEUED])
        done, max_count = int64(0), max(1, int(min(size, largest / ways.amount[group])))
        while done < size:
            count = min(max_count, size - done)
            if uniform(g.random) < split:
                count = 1 + below(g.random, count)
            if _route_batch(g, done, count):
                done += count
            elif count > 1:
                max_count = count // 2
            else:
                done = done + 1 if ways.partner[scratch.batch[done]] >= 0 else size
    for position in range(g.counts[MOVED]):
        way = ways.moved[position]
        if not ways.hops[way] and ways.partner[way] >= 0:
            detach(g, ways.partner[way])
    shrink_touched(g)
