"""What there is to build with: transponder modes, and links with the offers beside them."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from wdmopt import InputError, Link, Network
from wdmopt.toolkit import EARLIER_PLAN, TAKEN, Mode, counted

BUILT_IN_MODES = (
    Mode("100G", rate=100, slots=4, reach=4000, cost=10_000),
    Mode("200G", rate=200, slots=5, reach=2000, cost=14_000),
    Mode("400G", rate=400, slots=6, reach=700, cost=20_000),
    Mode("800G", rate=800, slots=10, reach=200, cost=32_000),
)
"""The modes of an input that has none. The prices are only illustrative."""


def modes_for_sale(network: Network) -> tuple[Mode, ...]:
    """The input's modes, else the built-in ones. One with no price costs 1."""
    return tuple(
        replace(mode, cost=1.0) if mode.cost is None else mode
        for mode in network.modes or BUILT_IN_MODES
    )


def known_modes(network: Network) -> dict[str, Mode]:
    """By name: the modes for sale, and then those that only lit channels still have."""
    modes = {mode.name: mode for mode in modes_for_sale(network)}
    if plan := network.extra.get(EARLIER_PLAN):
        lit = {channel.mode for channel in network.existing}
        earlier = [Mode(m["name"], m["rate"], m["slots"]) for m in plan["modes"]]
        for mode in earlier or BUILT_IN_MODES:
            if mode.name in lit:
                modes.setdefault(mode.name, mode)
    return modes


def taken_offers(network: Network) -> list[int]:
    """The offers that an earlier plan took."""
    return [number for number, offer in enumerate(network.offers) if offer.extra.get(TAKEN)]


def possible_links(network: Network) -> tuple[Link, ...]:
    """The links, and then one for each further pair of nodes that an offer joins.

    Several offers between such a pair are fibers of one link, which has the greatest of their
    lengths and all of their risks.
    """
    own = {frozenset((link.source, link.target)) for link in network.links}
    new: dict[frozenset[str], Link] = {}
    for offer in network.offers:
        if (ends := frozenset((offer.source, offer.target))) not in own:
            link = new.get(ends) or Link(offer.source, offer.target)
            lengths = [dist for dist in (link.dist, offer.dist) if dist is not None]
            risks = tuple(dict.fromkeys((*link.risks, *offer.risks)))
            new[ends] = replace(link, dist=max(lengths, default=None), risks=risks)
    return (*network.links, *new.values())


def built_links(network: Network, leases: Collection[int]) -> list[Link]:
    """The links that there are with these offers taken, each with all of its fibers."""
    fibers = {frozenset((link.source, link.target)): link.fibers for link in network.links}
    for number in leases:
        ends = frozenset((network.offers[number].source, network.offers[number].target))
        fibers[ends] = fibers.get(ends, 0) + 1
    return [
        link if count == link.fibers else replace(link, fibers=count)
        for link in possible_links(network)
        if (count := fibers.get(frozenset((link.source, link.target))))
    ]


def require_prices(network: Network) -> None:
    for offer in network.offers:
        if offer.cost is None and not offer.extra.get(TAKEN):
            raise InputError(
                f"The offer {offer.label} has no price. Give it a cost, or 0 if it is free."
            )


def equipment_notices(network: Network, slots: int) -> Iterator[str]:
    if not network.modes:
        yield (
            f"The input has no transponder modes, so the built-in ones are used "
            f"({', '.join(mode.name for mode in BUILT_IN_MODES)}). Their prices are only "
            "illustrative. Give your own with --modes FILE."
        )
    if unpriced := [mode.name for mode in network.modes if mode.cost is None]:
        yield f"A transponder with no price counts 1: {', '.join(unpriced)}."
    if wide := [mode.name for mode in modes_for_sale(network) if mode.slots > slots]:
        yield f"A fiber has {counted(slots, 'slot')}, too few for {', '.join(wide)}."
    known = known_modes(network)
    if unknown := sorted({c.mode for c in network.existing if c.mode and c.mode not in known}):
        yield (
            f"Lit channels of the mode(s) {', '.join(unknown)} carry no circuits, since no such "
            "mode is given. They keep their slots."
        )
    links = {frozenset((link.source, link.target)): link for link in possible_links(network)}
    for offer in network.offers:
        link = links[frozenset((offer.source, offer.target))]
        longer = offer.dist and link.dist is not None and offer.dist > 1.01 * link.dist
        if longer or not set(offer.risks) <= set(link.risks):
            yield (
                f"The offer {offer.label} is one more fiber of the link beside it, so it is "
                "planned with that link's length and risks. For a separate route, put a site on it."
            )
    if any(mode.osnr is not None for mode in network.modes):
        silent = sum(link.osnr is None for link in links.values())
        if silent == len(links):
            yield "No link has an OSNR, so the OSNR that the modes need is not checked."
        elif silent:
            yield f"Links or offers with no OSNR ({silent:,} here) are taken to add no noise."
