"""The interfaces that turn an INPUT into a Network."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from wdmopt.network import Network


class Matrix(NamedTuple):
    """Numbers by ordered pair of labels. A blank cell has no entry, and a zero has one."""

    labels: tuple[str, ...]
    values: Mapping[tuple[str, str], float]
    notices: tuple[str, ...] = ()


class Reader(ABC):
    """Reads one file format."""

    @abstractmethod
    def confidence(self, path: Path, head: str) -> float:
        """From 0 (not mine) to 1 (certain), given the file's first text. The surest one reads."""

    @abstractmethod
    def read(self, path: Path) -> Network:
        """Raise InputError with the place and the value at fault; the path is added for you."""

    def read_matrix(self, path: Path, network: Network | None) -> Matrix:
        """The file as traffic or distances. Labels must name the nodes of ``network``, if any."""
        own = self.read(path)
        return Matrix(own.ids, own.demands, own.notices)


class Source(ABC):
    """Supplies networks by name: ``NAME``, or ``NAME:ARGUMENT``."""

    @abstractmethod
    def load(self, argument: str) -> Network:
        """``argument`` is the text after the colon, or empty."""
