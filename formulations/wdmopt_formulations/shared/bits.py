"""Machine words as sets, for kernels."""

import numpy as np

from wdmopt_formulations.shared.kernels import inner_kernel


@inner_kernel
def count_ones(bits: np.uint64) -> int:
    """The number of set bits."""
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))
