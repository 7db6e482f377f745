"""One pass over the placements that cost less than a target."""

import numpy as np

from wdmopt_formulations.node_placement.proof.ascent import Ascent
from wdmopt_formulations.node_placement.proof.assignment import empty_assignment
from wdmopt_formulations.node_placement.proof.branching import Instance, Path, Stack, explore
from wdmopt_formulations.shared.kernels import Array
from wdmopt_formulations.shared.swaps import with_transpose

_MAX_LEAVES = 256
_WORK_PER_CALL = 10_000_000


class Tree:
    """It covers the placements within ``limits``, up to symmetry. ``spent`` counts its bounds.

    The limits are ``need`` and ``room``, in 16 bits. Where the distance from node i to node j is 1,
    ``need[i, j]`` is taken out of ``room``.
    """

    def __init__(self, root: Ascent, limits: tuple[Array, Array] | None = None) -> None:
        nodes, positions, near = len(root.flow), len(root.distance), root.levels.near
        need, room = limits or (np.zeros((nodes, nodes, 0), dtype=np.int16), np.zeros(0))
        depths, share = nodes + 1, root.share.transpose(0, 2, 1).copy()
        traffic = np.maximum((root.flow + root.flow.T).sum(axis=1), 1e-100)
        self.given = Instance(
            with_transpose(root.flow), traffic, root.distance, near, share, need, root.symmetries
        )
        self.stack = Stack(
            paid=np.zeros(depths),
            linear=np.zeros((depths, positions, nodes)),
            free_near=np.tile(near.sum(axis=2), (depths, 1, 1)),
            ranked=np.zeros((depths, *share.shape)),
            price=np.zeros((depths, positions)),
            room=np.tile(room.astype(np.int16), (depths, 1)),
            fixing=np.zeros((depths, len(root.symmetries)), dtype=bool),
            branch=np.zeros(depths, dtype=np.int64),
            pending=np.zeros((depths, positions)),
        )
        self.stack.ranked[0] = np.sort(share, axis=1)[:, ::-1]
        self.path = Path(
            nodes=np.argsort(-traffic, kind="stable"),
            positions=np.arange(positions),
            depth=np.array([nodes]),
            beyond=np.zeros(share.shape),
            costs=np.zeros((2, nodes)),
            assignment=empty_assignment(nodes, positions),
            leaves=np.zeros((_MAX_LEAVES, positions), dtype=np.int64),
        )
        self.spent, self._budget = 0, 1 + _WORK_PER_CALL // ((len(near) + 20) * nodes * positions)

    @property
    def finished(self) -> bool:
        return bool(self.path.depth[0] < 0)

    def advance(self, target: float) -> Array:
        """Search on for some milliseconds, and return the placements found below ``target``.

        The target may fall between calls. Once ``finished``, no other placement is below it.
        """
        spent, found = explore(self.given, self.stack, self.path, target, self._budget)
        self.spent += spent
        return self.path.leaves[:found]
