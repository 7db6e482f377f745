"""The slots in use. A span leases its next offer as soon as a slot needs one more fiber."""

import numpy as np

from wdmopt_formulations.capacity_plan.grooming.catalog import Catalog
from wdmopt_formulations.capacity_plan.instance import Instance
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, int64


class Slots(State):
    used: Array
    """The number of lightpaths, by span and slot."""
    busy: Array
    """By span, as bits: the slots that all of its fibers hold."""
    owned: Array
    leased: Array
    offers: Array
    """By span: the prices of its offers, cheapest first, and then infinity."""
    spent: Array
    """One number, to which every change in the leases is added."""
    merged: Array
    start: Array
    """With ``spans``, the routes, as in the catalog."""
    spans: Array

    @staticmethod
    def of(instance: Instance, catalog: Catalog, slots: int) -> "Slots":
        """With nothing in use."""
        spans = instance.spans
        offers = np.full((len(spans), 1 + max(len(span.offers) for span in spans)), np.inf)
        for row, span in zip(offers, spans, strict=True):
            row[: len(span.offers)] = [instance.offer_prices[offer] for offer in span.offers]
        owned = np.array([min(span.fibers, 2**30) for span in spans])
        busy = np.zeros((len(spans), (slots + 63) // 64), np.int64)
        busy[owned == 0] = -1
        used = np.zeros((len(spans), slots), np.int32)
        return Slots(
            used,
            busy,
            owned,
            0 * owned,
            offers,
            np.zeros(1),
            busy[0].copy(),
            catalog.start,
            catalog.spans,
        )


@inner_kernel
def _change_lease(slots: Slots, span: int, leased: int) -> None:
    before = slots.leased[span]
    slots.spent[0] += (leased - before) * slots.offers[span, min(leased, before)]
    slots.leased[span] = leased
    for word in range(len(slots.merged)):
        slots.busy[span, word] = 0
    for slot in range(slots.used.shape[1]):
        if slots.used[span, slot] >= slots.owned[span] + leased:
            slots.busy[span, slot >> 6] |= 1 << (slot & 63)


@inline_kernel
def _is_busy(slots: Slots, span: int, low: int, width: int) -> bool:
    busy = 0
    for slot in range(low, low + width):
        busy |= slots.busy[span, slot >> 6] >> (slot & 63)
    return busy & 1 == 1


@inner_kernel
def occupy(slots: Slots, route: int, low: int, width: int) -> None:
    for span in slots.spans[slots.start[route] : slots.start[route + 1]]:
        if slots.offers[span, 0] < np.inf and _is_busy(slots, span, low, width):
            _change_lease(slots, span, slots.leased[span] + 1)
        fibers = slots.owned[span] + slots.leased[span]
        for slot in range(low, low + width):
            slots.used[span, slot] += 1
            if slots.used[span, slot] == fibers:
                slots.busy[span, slot >> 6] |= 1 << (slot & 63)


@inner_kernel
def release(slots: Slots, route: int, low: int, width: int) -> None:
    for span in slots.spans[slots.start[route] : slots.start[route + 1]]:
        for slot in range(low, low + width):
            slots.used[span, slot] -= 1
            slots.busy[span, slot >> 6] &= ~(1 << (slot & 63))
        if slots.leased[span]:
            busy = 0
            for word in range(len(slots.merged)):
                busy |= slots.busy[span, word]
            if not busy:
                _change_lease(slots, span, slots.leased[span] - 1)


@inner_kernel
def _lowest_clear(slots: Slots, low: int, width: int) -> int:
    """The lowest block from ``low`` on that is clear in ``merged``, or -1."""
    while low + width <= slots.used.shape[1]:
        slot = low + width - 1
        while slot >= low and not (slots.merged[slot >> 6] >> (slot & 63)) & 1:
            slot -= 1
        if slot < low:
            return low
        low = slot + 1
    return -1


@inner_kernel
def cheapest_block(slots: Slots, route: int, width: int) -> tuple[int, float]:
    """The lowest slot among the blocks that need the cheapest leases, and what those cost."""
    spans = slots.spans[slots.start[route] : slots.start[route + 1]]
    best, least, low, on_offer = -1, np.inf, int64(0), False
    for leasing in range(2):
        for word in range(len(slots.merged)):
            slots.merged[word] = 0
        for span in spans:
            if leasing and slots.offers[span, slots.leased[span]] < np.inf:
                on_offer = True
            else:
                for word in range(len(slots.merged)):
                    slots.merged[word] |= slots.busy[span, word]
        if not leasing:
            best = _lowest_clear(slots, low, width)
            if best >= 0:
                return best, 0.0
    while on_offer:
        low = _lowest_clear(slots, low, width)
        if low < 0:
            break
        cost = 0.0
        for span in spans:
            if _is_busy(slots, span, low, width):
                cost += slots.offers[span, slots.leased[span]]
        if cost < least:
            best, least = low, cost
        low += 1 + (low >= 32) * width
    return best, least
