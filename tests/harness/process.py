"""A process that a test started: its output, and the harm that a test may do to it."""
import json
import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Sequence

from .waiting import TIMEOUT_S, wait_until


def _stat(pid: int) -> list[str]:
    """The fields of /proc/PID/stat from the state onwards, or none if the process is gone."""
    try:
        return Path(f"/proc/{pid}/stat").read_text(errors="replace").rpartition(")")[2].split()
    except OSError:
        return []


def all_pids() -> list[int]:
    return [int(name) for name in os.listdir("/proc") if name.isdigit()]


def is_running(pid: int) -> bool:
    """False for a zombie too."""
    return _stat(pid)[:1] not in ([], ["Z"], ["X"])


def children_of(pid: int) -> list[int]:
    return [each for each in all_pids() if _stat(each)[1:2] == [str(pid)] and is_running(each)]


def signal_all(pids: Iterable[int], number: int) -> None:
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


class Process:
    """Leads a session of its own, and writes to the files STEM.out and STEM.log."""

    def __init__(self, argv: Sequence[str], stem: Path, env: Mapping[str, str], cwd: Path):
        self.argv = list(argv)
        self._out = Path(f"{stem}.out")
        self._log = Path(f"{stem}.log")
        with self._out.open("ab") as out, self._log.open("ab") as log:
            self._popen = subprocess.Popen(argv, stdin=subprocess.DEVNULL, stdout=out, stderr=log,
                                           env=env, cwd=cwd, start_new_session=True)
        self.pid = self._popen.pid

    def __repr__(self) -> str:
        return f"{self._log.stem} (pid {self.pid}, exit status {self._popen.poll()})"

    def output(self) -> str:
        """Its standard output so far."""
        return self._out.read_text(errors="replace")

    def log(self) -> str:
        """Its standard error so far."""
        return self._log.read_text(errors="replace")

    def events(self, name: Optional[str] = None) -> list[dict[str, Any]]:
        """The lines that it has logged as JSON: all, or those of one event."""
        lines = self.log().split("\n")[:-1]
        events = [json.loads(line) for line in lines if line.startswith('{"')]
        return [event for event in events if name in (None, event.get("event"))]

    def wait_for_event(self, name: str, count: int = 1,
                       timeout_s: float = TIMEOUT_S) -> dict[str, Any]:
        """Returns the count-th such event."""
        return wait_until(lambda: self.events(name)[count - 1:], timeout_s, f"{name} of {self}")[0]

    def wait_for_log(self, text: str, timeout_s: float = TIMEOUT_S) -> None:
        wait_until(lambda: text in self.log(), timeout_s, f"{text!r} from {self}")

    def is_running(self) -> bool:
        return self._popen.poll() is None

    def children(self) -> list[int]:
        return children_of(self.pid)

    def wait(self, timeout_s: float = TIMEOUT_S) -> int:
        """Returns the exit status, or minus the signal that ended it."""
        return self._popen.wait(timeout_s)

    def send_signal(self, number: int) -> None:
        self._popen.send_signal(number)

    def stop(self, timeout_s: float = TIMEOUT_S) -> int:
        self.send_signal(signal.SIGTERM)
        return self.wait(timeout_s)

    def press_ctrl_c(self) -> None:
        """Signals its whole process group, as a terminal does."""
        os.killpg(self.pid, signal.SIGINT)

    def kill(self) -> None:
        """kill -9 of this process alone."""
        self.send_signal(signal.SIGKILL)
        self.wait()

    def freeze(self) -> None:
        """Stops it and its children, as if the machine were suspended."""
        self.send_signal(signal.SIGSTOP)
        signal_all(self.children(), signal.SIGSTOP)

    def thaw(self) -> None:
        if self.is_running():
            signal_all([*self.children(), self.pid], signal.SIGCONT)
