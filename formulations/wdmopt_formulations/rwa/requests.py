"""Which lightpaths a network asks for."""

import itertools
import math

from wdmopt import InputError, Network

Requests = dict[tuple[str, str], int]
MOST_REQUESTS = 1_000_000
# Keeps 1.1 / 0.1, which is a hair above 11, from becoming 12 lightpaths.
_ROUNDING = 1e-12


def requests_of(
    network: Network, channel_capacity: float | None, duplex: bool, most: int = MOST_REQUESTS
) -> Requests:
    """How many lightpaths each pair needs. A duplex pair is listed once, in the nodes' order."""
    if channel_capacity is not None or (network.demands and not network.lightpaths):
        requests = _from_traffic(network, channel_capacity)
    elif network.lightpaths:
        requests = dict(network.lightpaths)
    else:
        size = len(network.nodes)
        _check_total(
            size * (size - 1) // (1 + duplex), most, "Give the demands with --traffic FILE."
        )
        pairs = itertools.combinations if duplex else itertools.permutations
        return dict.fromkeys(((s, t) for s, t in pairs(network.ids, 2)), 1)
    if duplex:
        one_way, requests, index = requests, {}, network.index
        for (s, t), count in one_way.items():
            pair = (s, t) if index[s] < index[t] else (t, s)
            requests[pair] = max(count, requests.get(pair, 0))
    hint = "Give --channel-capacity C, the traffic that one lightpath carries, or a larger C."
    _check_total(sum(requests.values()), most, hint)
    return requests


def origin_notice(network: Network, channel_capacity: float | None) -> str | None:
    """Where the requests come from, unless that is plainly the demands."""
    if network.lightpaths and channel_capacity is not None:
        return "With --channel-capacity, the requests come from the traffic, not the lightpaths."
    if network.lightpaths:
        return "The requests are the lightpaths of the result that was read."
    if not network.demands:
        return "The network has no demands, so every pair of nodes gets a lightpath (all-to-all)."
    return None


def _from_traffic(network: Network, capacity: float | None) -> Requests:
    if not network.demands:
        raise InputError("--channel-capacity needs traffic, and the network has no demands.")
    requests = {}
    for (source, target), amount in network.demands.items():
        if capacity is None and not amount.is_integer():
            raise InputError(
                f"The demand {source!r} -> {target!r} is {amount}, which is no whole number of "
                "lightpaths. Give --channel-capacity C to turn traffic t into ceil(t / C) of them."
            )
        needed = amount if capacity is None else min(amount / capacity, 1e18) * (1 - _ROUNDING)
        requests[source, target] = max(1, math.ceil(needed))
    return requests


def _check_total(total: int, most: int, hint: str) -> None:
    if total > most:
        raise InputError(
            f"The network asks for {total:,} lightpaths, and the limit is {most:,}. {hint}"
        )
