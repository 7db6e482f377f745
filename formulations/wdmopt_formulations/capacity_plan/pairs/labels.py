"""The kernel that finds a cheapest chain: A* over labels of cost, length, noise and free slots."""

import math
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.shared.bits import count_ones
from wdmopt_formulations.shared.heap import pop, push
from wdmopt_formulations.shared.kernels import Array, compact_kernel, inner_kernel

NONE, OVERFLOW = -1, -2
JOINT = -1
"""In place of an arc: the chain changes lightpaths here."""
NODE, PARENT, ARC, LEASED, NEXT, CHOICES = range(6)
"""The columns of ``Labels.links``. ``CHOICES`` counts the first slots that are still free."""
COST, LENGTH, NOISE = range(3)
_MAX_LABELS_WITH_SLOTS = 6
_NO_BITS = np.uint64(0)


class Graph(NamedTuple):
    """The arcs out of node v are ``first[v]`` up to ``first[v + 1]``: spans, and idle channels."""

    first: Array
    ends: Array
    """By arc: its head, its span or -1, and its channel or -1."""
    sizes: Array
    """By arc: its length and its noise."""
    risks: Array
    regenerate: Array
    distance: Array


class Market(NamedTuple):
    """What can be had now."""

    spans: Array
    """By span: the cost of a slot, that of one more fiber, and the number of fibers."""
    full: Array
    """By span: the bits of the slots that are not free."""
    channel_mode: Array
    """By lit channel: its mode if it is idle, else -1."""
    avoid: Array


class Labels(NamedTuple):
    """Scratch."""

    links: Array
    values: Array
    starts: Array
    nodes: Array
    """By node: its latest label, and the cheapest label that starts a lightpath there."""
    span_starts: Array
    known: Array
    keys: Array
    queue: Array


@inner_kernel
def _free_starts(full: Array, starts: Array, span: int, words: int, width: int) -> None:
    for word in range(words):
        starts[span, word] = ~full[span, word]
    covered = 1
    while covered < width:
        step = min(covered, width - covered, 32)
        for word in range(words):
            above = starts[span, word + 1] << np.uint64(64 - step) if word + 1 < words else _NO_BITS
            starts[span, word] &= starts[span, word] >> np.uint64(step) | above
        covered += step


@inner_kernel
def _count_starts(starts: Array, label: int, words: int) -> int:
    count = 0
    for word in range(words):
        count += count_ones(starts[label, word])
    return count


@inner_kernel
def _admit(links: Array, values: Array, nodes: Array, new: int, max_labels: int) -> bool:
    """Enter a label at its node unless another is as good. Those that it beats are retired."""
    node, count, before = links[new, NODE], 0, -1
    cost, length, noise = values[new, COST], values[new, LENGTH], values[new, NOISE]
    label = nodes[node, 0]
    while label >= 0:
        its_cost, its_length, its_noise = (
            values[label, COST],
            values[label, LENGTH],
            values[label, NOISE],
        )
        more = links[label, CHOICES] - links[new, CHOICES]
        if its_cost <= cost and its_length <= length and its_noise <= noise and more >= 0:
            return False
        if its_cost >= cost and its_length >= length and its_noise >= noise and more <= 0:
            links[label, NODE] = NONE
            if before < 0:
                nodes[node, 0] = links[label, NEXT]
            else:
                links[before, NEXT] = links[label, NEXT]
        else:
            before, count = label, count + (its_cost <= cost)
        label = links[label, NEXT]
    if count >= max_labels:
        return False
    links[new, NEXT], nodes[node, 0] = nodes[node, 0], new
    return True


@compact_kernel
def cheapest_chain(
    graph: Graph,
    market: Market,
    labels: Labels,
    source: int,
    target: int,
    mode: int,
    width: int,
    words: int,
    price: float,
    channel_price: float,
    reach: float,
    max_noise: float,
    slot_weight: float,
    length_weight: float,
    path: Array,
) -> tuple[int, float]:
    """Write the chain's arcs and joints to ``path``, last first, each with whether it is leased.

    Returns how many there are and the cost, or ``NONE`` or ``OVERFLOW``. With no ``words`` of slots
    to heed it is exact. With them, a label that has more free slots is taken to be the better.
    """
    first, ends, sizes, risks, regenerate, distance = graph
    spans, full, channel_mode, avoid = market
    links, values, starts, nodes, span_starts, known, keys, queue = labels
    ahead = price if price < math.inf else 0.0
    for channel in range(len(channel_mode)):
        if channel_mode[channel] == mode:
            ahead = min(ahead, channel_price)
            if channel_price > 0:
                ahead = 0.0  # A lit channel may be longer than the reach.
    for node in range(len(nodes)):
        nodes[node, 0] = nodes[node, 1] = -1
    for span in range(len(known) if words else 0):
        known[span] = False
    links[0, NODE], links[0, PARENT], links[0, ARC], values[0, COST] = source, -1, JOINT, 0.0
    nodes[source, 1], used, size = 0, 1, 1
    keys[0], queue[0] = 0.0, 0
    max_labels = _MAX_LABELS_WITH_SLOTS if words else len(links)
    while size:
        label = queue[0]
        size = pop(keys, queue, size)
        node, at_joint = links[label, NODE], links[label, ARC] == JOINT
        if node == target:
            count, cost = 0, values[label, COST]
            while label > 0 and count < len(path):
                path[count, 0], path[count, 1] = links[label, ARC], links[label, LEASED]
                label, count = links[label, PARENT], count + 1
            return (count if label == 0 else OVERFLOW), cost
        if node == NONE or (at_joint and nodes[node, 1] != label):
            continue
        if used + 2 * (first[node + 1] - first[node]) + 2 > len(links):
            return OVERFLOW, 0.0
        lit = not at_joint and ends[links[label, ARC], 2] >= 0
        # Each arc is tried on the fibers that there are and on a new one. The last step is a joint.
        for step in range(2 * first[node], 2 * first[node + 1] + 1):
            arc, leased, head = step >> 1, step & 1, node
            cost, length, noise, choices = values[label, COST], 0.0, 0.0, 0
            if arc == first[node + 1]:
                joint = nodes[node, 1]
                if at_joint or not regenerate[node] or (joint >= 0 and values[joint, COST] <= cost):
                    continue
                arc, nodes[node, 1] = JOINT, used
            else:
                head, span, channel = ends[arc, 0], ends[arc, 1], ends[arc, 2]
                if channel >= 0:
                    if leased or not at_joint or channel_mode[channel] != mode:
                        continue
                    cost += channel_price
                else:
                    if lit or (spans[span, 1] == math.inf if leased else spans[span, 2] == 0):
                        continue
                    cost += slot_weight * width * spans[span, 0] + (price if at_joint else 0.0)
                    cost += spans[span, 1] if leased else 0.0
                    length = sizes[arc, 0] + (0.0 if at_joint else values[label, LENGTH])
                    noise = sizes[arc, 1] + (0.0 if at_joint else values[label, NOISE])
                    if length > reach or noise > max_noise:
                        continue
                cost += length_weight * sizes[arc, 0]
                joint, barred = nodes[head, 1], cost == math.inf
                for word in range(len(avoid)):
                    barred |= (risks[arc, word] & avoid[word]) != 0
                saved = price if channel < 0 else 0.0
                if barred or (joint >= 0 and values[joint, COST] + saved <= cost):
                    continue
                if channel < 0 and words:
                    if not known[span]:
                        _free_starts(full, span_starts, span, words, width)
                        known[span] = True
                    for word in range(words):
                        bits = ~_NO_BITS if at_joint else starts[label, word]
                        starts[used, word] = bits if leased else bits & span_starts[span, word]
                    choices = _count_starts(starts, used, words)
                    if choices == 0:
                        continue
            links[used, NODE], links[used, PARENT], links[used, ARC] = head, label, arc
            links[used, LEASED], links[used, CHOICES], values[used, COST] = leased, choices, cost
            values[used, LENGTH] = length if reach < math.inf else 0.0
            values[used, NOISE] = noise if max_noise < math.inf else 0.0
            left = distance[target, head]
            lightpath = arc != JOINT and ends[arc, 2] < 0
            if left == math.inf or (
                lightpath and not _admit(links, values, nodes, used, max_labels)
            ):
                continue
            more = 0.0 if lightpath or head == target else 1.0
            if length + left > reach > 0:
                more += np.ceil((length + left) / reach - 1e-9) - 1
            size = push(keys, queue, size, cost + ahead * more + length_weight * left, used)
            used += 1
    return NONE, math.inf
