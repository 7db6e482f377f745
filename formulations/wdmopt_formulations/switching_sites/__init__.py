"""Selection of switching sites, after Saha, Manley and Deogun."""

from wdmopt_formulations.switching_sites.problem import SwitchingSites

__all__ = ["SwitchingSites"]
