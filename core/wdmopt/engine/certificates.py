"""Checking that a certificate proves the bound that is claimed for it."""

import math
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.base.formatting import number
from wdmopt.data.result import sign_of
from wdmopt.engine.state import exceeds, rounded_bound
from wdmopt.interfaces.problem import IncompleteCheck, Problem

# A method and the audit add in different orders, which must not cost a whole unit in rounding.
_LAST_DIGITS = 1e-8


def check_certificate(
    problem: Problem, certificate: Any, claimed: float
) -> tuple[float | None, str | None]:
    """The bound that it proves, rounded as a run does, and a sentence if it is at fault."""
    claimed, complete = rounded_bound(problem, claimed), True
    try:
        value = float(problem.certified_bound(certificate, claimed))
    except IncompleteCheck as check:
        value, complete = float(check.proved), False
    except (ValueError, InputError) as error:
        return None, f"The certificate is malformed: {str(error).rstrip('.')}."
    except (LookupError, TypeError, AttributeError, ArithmeticError) as error:
        return None, f"The certificate is malformed ({type(error).__name__}: {error})."
    if not math.isfinite(value):
        return None, f"The certificate is malformed: it gives a bound of {value}."
    if problem.integral:
        value += sign_of(problem.sense) * _LAST_DIGITS * abs(value)
    proved = rounded_bound(problem, value)
    if complete and exceeds(claimed, proved, problem.sense):
        return proved, f"The certificate proves a bound of {number(proved)}, not {number(claimed)}."
    return proved, None
