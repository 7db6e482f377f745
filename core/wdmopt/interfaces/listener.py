"""Where a method's designs, bounds and notices go."""

import math
from typing import Any

from wdmopt.data.result import Sense, sign_of
from wdmopt.interfaces.problem import Certificate, Design


class Listener:
    """Receives what a Run finds. This one only remembers; those of ``solve`` also verify.

    Parameters
    ----------
    sense : {"minimize", "maximize"}
        That of the problem.

    Attributes
    ----------
    design : dict or None
        The incumbent.
    objective : float
        Its objective, or the worst infinity if that is not known.
    bound : float
        The best bound.
    certificate : dict or None
        That of the best bound that came with one.
    certified_bound : float
        That bound.
    notices : list of str
        What the user should hear of.
    """

    def __init__(self, sense: Sense = "minimize") -> None:
        self.sense = sense
        self.design: Design | None = None
        self.objective = sign_of(sense) * math.inf
        self.bound = self.certified_bound = -self.objective
        self.certificate: Certificate | None = None
        self.notices: list[str] = []

    def halted(self) -> bool:
        """Say whether the method should stop.

        Returns
        -------
        bool
            True after an interrupt, or once design and bound have met.
        """
        return False

    def offer(self, design: Design) -> None:
        """Take a design.

        Parameters
        ----------
        design : dict
            A design that the method holds to be feasible.
        """
        self.design = design

    def raise_bound(self, value: float) -> None:
        """Take a bound, and keep it if it is the best.

        Parameters
        ----------
        value : float
            A proven bound: a lower one, or an upper one if the problem maximizes.
        """
        self.bound = (min if self.sense == "maximize" else max)(self.bound, value)

    def certify(self, value: float, certificate: Certificate) -> None:
        """Take the certificate of a bound that is better than ``certified_bound``.

        Parameters
        ----------
        value : float
            The bound, which goes to ``raise_bound`` next.
        certificate : dict
            What ``Problem.certified_bound`` recomputes it from.
        """
        self.certified_bound, self.certificate = value, certificate

    def notice(self, text: str) -> None:
        """Take a notice.

        Parameters
        ----------
        text : str
            One or two sentences for the user.
        """
        self.notices.append(text)

    def measure(self, key: str, value: Any) -> None:
        """Take a fact about a model.

        Parameters
        ----------
        key : str
            What was measured, such as ``build_seconds``.
        value : object
            Its latest value.
        """
