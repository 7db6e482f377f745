import gc
import os

import pytest

from tests.support import CommandResult
from wdmopt import registry
from wdmopt.cli import main


def pytest_configure():
    # The tests' processes fill the cores already, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pyomo and numba keep a million objects alive, which each full collection would visit.
    gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def cli(capfd):
    """Run the command in this process. Output is caught at the level of file descriptors."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return CommandResult(exit_.value.code, *capfd.readouterr())

    return run


@pytest.fixture(autouse=True)
def _forget_registrations():
    yield
    registry.registered.clear()
