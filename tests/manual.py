"""Follows a page of the manual as a reader would: block by block, in an empty folder.

A block is run by its language, ``sh`` or ``python``. ``file=NAME`` after the language saves it
instead, and ``from=PATH`` says that it quotes that file. A page's Python blocks and plain
``wdmopt`` commands share one new interpreter. Any other ``sh`` block goes to bash.
"""

import functools
import json
import os
import re
import select
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_DASK_PORT = "8786"
_MAX_SECONDS = 600
_SHELL_SYNTAX = re.compile(r"[|&;<>()$`*?{}~#]")


class Block(NamedTuple):
    language: str
    marks: dict
    text: str


def blocks_of(page):
    found = re.findall(r"^```(\w*)([^\n]*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    return [
        Block(kind, dict(m.split("=") for m in marks.split()), text) for kind, marks, text in found
    ]


def plain_commands(text):
    """The words of each command, if all are ``wdmopt`` and none needs a shell."""
    if _SHELL_SYNTAX.search(text):
        return None
    commands = [shlex.split(line) for line in text.replace("\\\n", " ").splitlines() if line]
    return commands if all(words[0] == "wdmopt" for words in commands) else None


class Reader:
    """pip is real, but installs into the folder, and with no network."""

    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(ROOT / "docs" / "examples", folder / "docs" / "examples")
        site = str(folder / "installed")
        self.environment = os.environ | {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "PYTHONPATH": site,
            "PIP_TARGET": site,
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one the other way round.
        }

    @contextmanager
    def _started(self, command, **streams):
        """Whatever the process leaves running is ended."""
        process = subprocess.Popen(
            command, cwd=self.folder, env=self.environment, start_new_session=True, **streams
        )
        with process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def _output(self, code, text):
        out, err = ((self.folder / name).read_text() for name in ("stdout.log", "stderr.log"))
        assert code == 0, f"{text}\n{out}\n{err}"
        return out, err

    def shell(self, text):
        """Returns standard output."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = str(probe.getsockname()[1])
        command = ["bash", "-ec", text.replace(_DASK_PORT, port)]
        with (
            (self.folder / "stdout.log").open("w") as stdout,
            (self.folder / "stderr.log").open("w") as stderr,
            self._started(command, stdout=stdout, stderr=stderr) as process,
        ):
            code = process.wait(_MAX_SECONDS)
        return self._output(code, text)[0]

    @contextmanager
    def _interpreter(self):
        """Yields a function that runs a command there. It starts with the first one."""
        with ExitStack() as stack:

            @functools.cache
            def started():
                command = [sys.executable, Path(__file__).with_name("interpreter.py")]
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
                return stack.enter_context(self._started(command, **pipes))

            def run(words, text):
                process = started()
                print(json.dumps(words), file=process.stdin, flush=True)
                assert select.select([process.stdout], [], [], _MAX_SECONDS)[0], f"It hung: {text}"
                answer = process.stdout.readline()
                return self._output(json.loads(answer) if answer else process.wait() or 1, text)

            yield run

    def follow(self, page):
        """Returns all that the page's blocks printed."""
        printed = ""
        with self._interpreter() as run:
            for language, marks, text in blocks_of(page):
                if "file" in marks:
                    (self.folder / marks["file"]).write_text(text, encoding="utf-8")
                elif "from" in marks:
                    assert text in (page.parent / marks["from"]).read_text("utf-8"), marks["from"]
                elif language == "python":
                    (self.folder / "script.py").write_text(text, encoding="utf-8")
                    out, err = run(["script.py"], text)
                    assert err == "", text
                    printed += out
                elif language != "sh":
                    assert language in ("text", "json"), f"Nothing runs this block:\n{text}"
                elif commands := plain_commands(text):
                    printed += "".join(run(words, shlex.join(words))[0] for words in commands)
                elif not text.startswith("python3 -m venv"):  # .ci/run has those.
                    printed += self.shell(text)
        return printed
