"""Node-link JSON."""

from wdmopt import Network, Writer, files


class JsonWriter(Writer):
    """Node-link JSON."""

    suffixes = (".json", "")

    def encode(self, network: Network) -> bytes:
        return files.json_text(files.plain(network.to_record())).encode()
