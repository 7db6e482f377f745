"""Sites, fiber links and traffic: the input of every problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wdmopt.base.frozen_mapping import FrozenMapping
from wdmopt.data import geometry
from wdmopt.data.elements import Link as Link
from wdmopt.data.elements import Node as Node
from wdmopt.data.elements import Pair as Pair
from wdmopt.data.elements import is_number as is_number
from wdmopt.data.foreign.layouts import standard_record
from wdmopt.data.foreign.renaming import Renamer
from wdmopt.data.network_checks import MAX_NODES as MAX_NODES
from wdmopt.data.network_checks import NetworkChecks
from wdmopt.data.network_record import read_record, write_record
from wdmopt.data.parallel import contracted
from wdmopt.data.planning import Channel, Mode, Offer, Service, numbered, summed

Span = TypeVar("Span", Link, Offer)


@dataclass(frozen=True, repr=False)
class Network:
    """An immutable, validated network. Node ids are always text.

    Parameters
    ----------
    nodes : tuple of Node
        At least one.
    links : tuple of Link, optional
        At most one for a pair of nodes. One with no ``dist`` takes it from the positions of its
        ends, where both are known.
    demands : mapping, optional
        ``demands[s, t]`` is the one-way traffic from s to t. Zero demands are left out. With none
        given, they are the sums of the services.
    name : str, optional
        What summaries call it.
    coordinates : {"plane", "geographic"}, default "plane"
        What the nodes' positions are.
    lightpaths : mapping, optional
        ``lightpaths[s, t]`` counts the lightpaths of the result that the network was read from.
    extra : mapping, optional
        The attributes that wdmopt does not use.
    notices : tuple of str, optional
        What reading changed or assumed.
    services : tuple of Service, optional
        The rows of a traffic list. One with no id gets ``s1``, ``s2`` and so on, by its row.
    offers : tuple of Offer, optional
        Fiber pairs to lease or lay. Their lengths are measured like those of links.
    modes : tuple of Mode, optional
        The transponder modes.
    existing : tuple of Channel, optional
        The channels that are lit.

    Raises
    ------
    InputError
        If an id is repeated or unknown, or an amount is out of range.
    """

    nodes: tuple[Node, ...]
    links: tuple[Link, ...] = ()
    demands: Mapping[Pair, float] = field(default_factory=dict, hash=False)
    name: str = ""
    coordinates: geometry.Coordinates = "plane"
    lightpaths: Mapping[Pair, int] = field(default_factory=dict, hash=False)
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    notices: tuple[str, ...] = field(default=(), compare=False)
    services: tuple[Service, ...] = ()
    offers: tuple[Offer, ...] = ()
    modes: tuple[Mode, ...] = ()
    existing: tuple[Channel, ...] = ()

    def __post_init__(self) -> None:
        def store(**values: object) -> None:
            for key, value in values.items():
                object.__setattr__(self, key, value)

        lists = ("nodes", "links", "services", "offers", "modes", "existing")
        store(**{key: tuple(getattr(self, key)) for key in lists})
        checks = NetworkChecks(self.nodes, self.coordinates)
        checks.links(self.links)
        checks.planning(self.services, self.offers, self.modes, self.existing)
        store(
            links=tuple(map(self._measured, self.links)),
            offers=tuple(map(self._measured, self.offers)),
            services=numbered(self.services),
            demands=FrozenMapping(checks.demands(self.demands or summed(self.services))),
            lightpaths=FrozenMapping(checks.lightpaths(self.lightpaths)),
        )

    def __repr__(self) -> str:
        counts = f"{len(self.nodes)} nodes, {len(self.links)} links, {len(self.demands)} demands"
        return f"<Network {self.name!r}: {counts}>"

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The ids of all nodes, in order."""
        return tuple(node.id for node in self.nodes)

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """The ids of the nodes that may have traffic and equipment: all but pass-through nodes."""
        return tuple(node.id for node in self.nodes if not node.pass_through)

    @cached_property
    def is_site(self) -> NDArray[np.bool_]:
        """For each node in order, False if it is a pass-through node. Read-only."""
        mask = np.array([not node.pass_through for node in self.nodes])
        mask.flags.writeable = False
        return mask

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each id's position in ``nodes``, and so its row in ``traffic``."""
        return FrozenMapping({node.id: position for position, node in enumerate(self.nodes)})

    @cached_property
    def traffic(self) -> NDArray[np.float64]:
        """The demands as a read-only matrix; the row is the source."""
        matrix = np.zeros((len(self.nodes), len(self.nodes)))
        for (source, target), amount in self.demands.items():
            matrix[self.index[source], self.index[target]] = amount
        matrix.flags.writeable = False
        return matrix

    def distance(self, a: str, b: str) -> float | None:
        """The direct distance between two nodes.

        Parameters
        ----------
        a, b : str
            Their ids.

        Returns
        -------
        float or None
            None when a position is missing.

        Raises
        ------
        KeyError
            If an id is unknown.
        """
        here, there = self.nodes[self.index[a]].pos, self.nodes[self.index[b]].pos
        if here is None or there is None:
            return None
        return geometry.distance(here, there, self.coordinates)

    def without_pass_through(
        self, key: Callable[[Link], float] | None = None, add_fibers: bool = False
    ) -> "Network":
        """The sites alone, for a problem that has no use for a second route between two of them.

        Parameters
        ----------
        key : callable, optional
            Ranks the routes between two sites, each as one link. By default it is their length.
        add_fibers : bool, default False
            Whether the route that is kept gets the fibers of the others too.

        Returns
        -------
        Network
            Each route through pass-through nodes has become one link, and of several between the
            same sites the first by rank is kept. It is this network if it has no such node.
        """
        if len(self.sites) == len(self.nodes):
            return self
        sites = set(self.sites)
        return replace(
            self,
            nodes=tuple(node for node in self.nodes if node.id in sites),
            links=contracted(self.links, sites, key or (lambda link: link.dist or 0.0), add_fibers),
            offers=tuple(o for o in self.offers if {o.source, o.target} <= sites),
            existing=tuple(c for c in self.existing if sites.issuperset(c.route)),
        )

    def to_record(self) -> dict[str, Any]:
        """The network as node-link JSON data.

        Returns
        -------
        dict
        """
        return write_record({item.name: getattr(self, item.name) for item in fields(self)})

    def to_networkx(self) -> Any:
        """A ``networkx.Graph`` with the record's attributes, which ``wdmopt.read`` takes back.

        Returns
        -------
        networkx.Graph
        """
        import networkx as nx

        return nx.node_link_graph(self.to_record(), edges="edges")

    def components(self) -> list[list[str]]:
        """The ids of each connected part, largest first.

        Returns
        -------
        list of list of str
        """
        import networkx as nx

        graph = nx.empty_graph(self.ids)
        graph.add_edges_from((link.source, link.target) for link in self.links)
        parts = (
            sorted(part, key=self.index.__getitem__) for part in nx.connected_components(graph)
        )
        return sorted(parts, key=len, reverse=True)

    @staticmethod
    def from_record(record: Any, *, stored: bool = False, synonyms: bool = True) -> "Network":
        """Read node-link JSON data, with ``edges`` or ``links``.

        Parameters
        ----------
        record : mapping
            The data. It is not changed.
        stored : bool, default False
            True for the network within a result, which is kept exactly: no synonym is looked for,
            and a key that holds something other than its field stays among the extras.
        synonyms : bool, default True
            Whether other programs' keys, units and layouts are understood.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If the data is no valid network. The message names the item at fault.
        """
        notices: list[str] = []
        if synonyms and not stored:
            record = standard_record(record, Renamer(notices))
        return Network(**read_record(record, stored, notices))

    def _measured(self, link: Span) -> Span:
        if link.dist is None and (dist := self.distance(link.source, link.target)) is not None:
            return replace(link, dist=dist)
        return link
