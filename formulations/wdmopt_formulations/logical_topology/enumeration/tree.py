"""The state of the branch and bound. A level of the tree is the number of lightpaths fixed."""

import numpy as np

from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array

OUT, IN = 0, 1
"""The two sides of a site: its transmitters and its receivers."""
LEVEL, REVISIT, DEAD, WORK = range(4)
"""The entries of ``Tree.cursor``."""
OPEN = 2**30
_FIRST_BASE_PRICE = 0.1


class Tree(State):
    """A partial topology, and the prices that bound its completions.

    A priced resource is a transmitter side, a receiver side, the base that every open lightpath
    pays, or a fixed lightpath, in that order. Loads are in units of the cutoff.
    """

    parallel: bool
    delayed: bool
    cutoff: Array
    traffic: Array
    delay: Array
    delay_limit: Array
    room: Array
    """By set of sites: the lightpaths that may lie within it, if enough are to leave it."""

    cursor: Array
    ends: Array
    """By side and level: the site of the lightpath that was fixed."""
    copies: Array
    closed_at: Array
    """By pair: the level from which it gets no more lightpaths, or OPEN."""
    free: Array
    inside: Array
    priority: Array

    price: Array
    """By level and resource. A child starts from its parent's, as with the next two."""
    port_value: Array
    """By level, side and site: the duals of choosing the open lightpaths."""
    surcharge: Array
    """By level and demand: how much of a second open lightpath's price it is charged."""

    partners: Array
    partner_count: Array
    capacity: Array
    load: Array
    direction: Array
    distance: Array
    last_hop: Array
    nearest: Array
    nearest_cost: Array
    near: Array
    near_cost: Array
    near_count: Array
    ceiling: Array
    unclaimed: Array
    fixed_flow: Array
    profit: Array
    mean_saving: Array
    largest: Array


def copy_tree(source: Tree, target: Tree) -> None:
    """Make ``target`` stand where ``source`` does."""
    for name, value in vars(source).items():
        if isinstance(value, np.ndarray):
            np.copyto(getattr(target, name), value)


def sites_of(instance: Instance) -> Array:
    """The nodes that can have lightpaths. The tree numbers them from 0."""
    return np.flatnonzero(instance.ports)


def make_tree(instance: Instance) -> Tree:
    """The root, with ``traffic``, ``room`` and ``priority`` left for the cutoff to set."""
    sites = sites_of(instance)
    among, ports = np.ix_(sites, sites), instance.ports[sites]
    size, levels = len(sites), int(ports.sum()) + 1
    pairs, sides, resources = (size, size), (2, size), 2 * size + levels
    traffic = instance.traffic[among]
    # A site's busier side bounds its transit, so that side's price is the one that counts.
    sends_more = traffic.sum(axis=1) > traffic.sum(axis=0)
    price = np.zeros((levels, resources))
    price[0, : 2 * size + 1] = *sends_more, *~sends_more, _FIRST_BASE_PRICE
    return Tree(
        parallel=bool(instance.parallel),
        delayed=instance.delayed,
        cutoff=np.array([np.inf]),
        traffic=np.zeros(pairs),
        delay=np.ascontiguousarray(instance.shortest_delay[among], dtype=float),
        delay_limit=np.ascontiguousarray(
            np.where(traffic > 0, instance.delay_limit[among], np.inf)
        ),
        room=np.zeros(2**size, np.int32),
        cursor=np.zeros(4, np.int64),
        ends=np.zeros((2, levels), np.uint32),
        copies=np.zeros(pairs, np.int64),
        closed_at=np.ascontiguousarray(np.where(instance.joinable[among], OPEN, -1)),
        free=np.array([ports, ports]),
        inside=np.zeros(2**size, np.int32),
        priority=np.zeros(sides),
        price=price,
        port_value=np.zeros((levels, *sides)),
        surcharge=np.ones((levels, *pairs)),
        partners=np.zeros((2, *pairs), np.uint32),
        partner_count=np.zeros(sides, np.int64),
        capacity=np.zeros(resources),
        load=np.zeros(resources),
        direction=np.zeros(resources),
        distance=np.zeros(pairs),
        last_hop=np.zeros(pairs, np.uint32),
        nearest=np.zeros(sides, np.uint32),
        nearest_cost=np.zeros(sides),
        near=np.zeros((2, *pairs), np.uint32),
        near_cost=np.zeros((2, *pairs)),
        near_count=np.zeros(sides, np.int64),
        ceiling=np.zeros(pairs),
        unclaimed=np.zeros(pairs),
        fixed_flow=np.zeros(pairs),
        profit=np.zeros((2, *pairs)),
        mean_saving=np.zeros(pairs),
        largest=np.zeros(size + 1),
    )
