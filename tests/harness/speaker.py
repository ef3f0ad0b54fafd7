"""A worker that a test drives message by message, written from docs/protocol.md."""
import itertools
import json
import re
import socket
from typing import Any, Optional

from .paths import ROOT
from .waiting import TIMEOUT_S

SPEAKER_LEASE_S = 2  # The shortest that a test can be trusted to keep, on a loaded machine.

_ids = itertools.count(1)


def connect(address: str) -> socket.socket:
    host, _, port = address.rpartition("/")[2].rpartition(":")
    return socket.create_connection((host, int(port)), timeout=TIMEOUT_S)


def built_in_physics() -> dict[str, Any]:
    """The fields of a hello that passes for the stock worker's."""
    def constant(header: str, pattern: str) -> str:
        return str(re.findall(pattern, (ROOT / "common" / header).read_text())[0])

    return {"physics": ["ode", "kinematic"],
            "model": int(constant("version.h", r"SP_MODEL_VERSION (\d+)")),
            "reference": f"{int(constant('reference.h', r'UINT64_C.(0[0-9a-fx]*)'), 16):016x}"}


def run_numbers(task: dict[str, Any]) -> range:
    return range(task["first"], task["first"] + task["count"])


def ticket(task: dict[str, Any]) -> dict[str, Any]:
    return {key: task[key] for key in ("task", "attempt", "round", "first", "count")}


class Speaker:
    """Says hello at once, as a worker with an outside simulator unless `hello` says otherwise."""

    def __init__(self, address: str, **hello: Any):
        self.socket = connect(address)
        self._lines = self.socket.makefile("rb")
        self._unread: list[dict[str, Any]] = []
        self._sequences: dict[int, int] = {}
        self.hello = {"type": "hello", "protocol": 1, "id": next(_ids), "name": "speaker",
                      "physics": ["external"], **hello}
        self.send(self.hello)

    def send(self, message: object) -> None:
        line = message if isinstance(message, bytes) else json.dumps(message).encode() + b"\n"
        self.socket.sendall(line)

    def receive(self) -> Optional[dict[str, Any]]:
        """None once the server has closed."""
        line = self._lines.readline()
        return json.loads(line) if line else None

    def expect(self, kind: str) -> dict[str, Any]:
        """The next message of this type. Others are kept for later."""
        while not any(message["type"] == kind for message in self._unread):
            message = self.receive()
            assert message is not None, f"closed before a {kind}; got {self._unread}"
            self._unread.append(message)
        return self._unread.pop([message["type"] for message in self._unread].index(kind))

    def unread(self, kind: str) -> list[dict[str, Any]]:
        """Those of this type that came before the answer to a heartbeat sent now."""
        self.send({"type": "heartbeat"})
        self.expect("heartbeat")
        return [message for message in self._unread if message["type"] == kind]

    def report(self, task: dict[str, Any], runs: list[dict[str, Any]], /,
               **fields: Any) -> dict[str, Any]:
        """Returns the message that it sent."""
        sequence = self._sequences[task["task"]] = self._sequences.get(task["task"], 0) + 1
        message = {"type": "report", "task": task["task"], "attempt": task["attempt"],
                   "sequence": sequence, "runs": runs, **fields}
        self.send(message)
        return message

    def finish(self, task: dict[str, Any], fitness: float) -> dict[str, Any]:
        ends = [{"run": run, "ending": "time_up", "fitness": fitness} for run in run_numbers(task)]
        return self.report(task, ends, state="done")

    def close(self) -> None:
        self._lines.close()
        self.socket.close()
