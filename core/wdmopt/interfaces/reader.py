"""The interfaces that turn an INPUT into a Network."""

from abc import ABC, abstractmethod
from pathlib import Path

from wdmopt.network import Network


class Reader(ABC):
    """Reads one file format."""

    @abstractmethod
    def confidence(self, path: Path, head: str) -> float:
        """From 0 (not mine) to 1 (certain), given the file's first text. The surest one reads."""

    @abstractmethod
    def read(self, path: Path) -> Network:
        """Raise InputError with the place and the value at fault; the path is added for you."""

    def read_traffic(self, path: Path, network: Network) -> Network:
        """The file as traffic for ``network``. Its node ids are then matched to that network's."""
        return self.read(path)


class Source(ABC):
    """Supplies networks by name: ``NAME``, or ``NAME:ARGUMENT``."""

    @abstractmethod
    def load(self, argument: str) -> Network:
        """``argument`` is the text after the colon, or empty."""
