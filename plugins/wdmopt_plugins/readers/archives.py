"""The limit on what a zip archive may unpack to, for workbooks and KMZ files."""

from wdmopt import InputError
from wdmopt.toolkit import files

ZIP_SIGNATURE = b"PK\x03\x04"
_MAX_INFLATION = 200
_ALWAYS_ALLOWED_BYTES = 20 << 20


def check_inflation(what: str, packed_bytes: int, unpacked_bytes: int) -> None:
    """Raise InputError before a small file fills the memory."""
    limit = min(files.MAX_FILE_BYTES, max(_ALWAYS_ALLOWED_BYTES, _MAX_INFLATION * packed_bytes))
    if unpacked_bytes > limit:
        raise InputError(
            f"The {what} would inflate to {unpacked_bytes >> 20:,} MiB, which is past the limit."
        )
