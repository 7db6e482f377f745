"""Runs one page's ``wdmopt`` commands and scripts, so that the libraries load once for the page.

Each line of standard input is a command in JSON, and is answered with its exit code. What the
command prints goes to stdout.log and stderr.log.
"""

import json
import os
import runpy
import sys
import traceback
import warnings
from pathlib import Path

from wdmopt import registry
from wdmopt.cli import main


def exit_code(program, *arguments):
    try:
        with warnings.catch_warnings():  # A warning that an earlier command gave is given again.
            if program == "wdmopt":
                main(arguments)
            else:
                runpy.run_path(program, run_name="__main__")
    except SystemExit as ending:
        return ending.code or 0
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        registry.registered.clear()
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


if __name__ == "__main__":
    sys.path[0] = str(Path.cwd())
    with os.fdopen(os.dup(1), "w") as answers:
        for line in sys.stdin:
            for descriptor, name in ((1, "stdout.log"), (2, "stderr.log")):
                with Path(name).open("w") as log:
                    os.dup2(log.fileno(), descriptor)
            print(json.dumps(exit_code(*json.loads(line))), file=answers, flush=True)
