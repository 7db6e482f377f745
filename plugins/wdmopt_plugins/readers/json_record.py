"""JSON, whose content tells what it is."""

from pathlib import Path
from typing import Any

from wdmopt import Network, Reader, Result
from wdmopt.toolkit import Choices, Renamer, files, standard_record
from wdmopt_plugins.readers.choosing import renaming
from wdmopt_plugins.readers.draft import after_notices
from wdmopt_plugins.readers.geographic.geojson import geojson_network, is_geojson
from wdmopt_plugins.readers.geographic.ofds import is_ofds, ofds_network
from wdmopt_plugins.readers.gnpy import gnpy_network, is_gnpy
from wdmopt_plugins.readers.topohub_files import as_published, is_topohub


def _network_of(record: Any, renamer: Renamer, choices: Choices) -> Network:
    if not isinstance(record, dict):
        return Network.from_record(record)
    if "problem" in record and "nodes" not in record:
        return after_notices(renamer.notices, Result.from_record(record).designed_network())
    if is_geojson(record):
        return geojson_network({"": record}, renamer)
    if is_ofds(record):
        return ofds_network(record, renamer)
    if "nodes" not in record and is_gnpy(record):
        return gnpy_network(record, renamer.notices, choices)
    network = Network.from_record(standard_record(record, renamer), synonyms=False)
    network = after_notices(renamer.notices, network)
    return as_published(network) if is_topohub(record.get("graph")) else network


class JsonRecord(Reader):
    """Node-link JSON, the Open Fibre Data Standard, or a result (as the network it designed)."""

    def confidence(self, path: Path, head: str) -> float:
        if head.lstrip().startswith("{"):
            return 0.6
        return 0.3 if path.suffix.lower() == ".json" else 0.0

    def read(self, path: Path) -> Network:
        text, notices = files.read_text(path)
        with renaming(self, notices) as renamer:
            return _network_of(files.parse_json(text), renamer, self.choices)
