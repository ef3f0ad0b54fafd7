"""Starts the programs of one test, and sees that none outlives it."""
import itertools
import json
import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable, Mapping, Optional, Sequence, Union

from .client import Client, Job
from .paths import ROOT, program
from .ports import Ports
from .postgres import Database, Postgres
from .process import Process, all_pids, is_running, signal_all
from .waiting import TIMEOUT_S, wait_until

Env = Optional[Mapping[str, str]]

SANITIZER_REPORT = re.compile(r"(: runtime error: |ERROR: \w+Sanitizer)(.*\n){0,40}")


def as_flags(options: Mapping[str, object]) -> list[str]:
    """lease_s=2 gives --lease-s=2, secure=True gives --secure, and None or False nothing."""
    return [f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
            for name, value in options.items() if value is not None and value is not False]


class Server(Process):
    options: dict[str, Any]
    database: Database  # With data=, there once it is ready.
    data: Optional[Path]
    # From here on, known once it is ready.
    ready: dict[str, Any]  # The ready file.
    listen: str
    url: str
    http: Client  # With the admin's token, if tokens are on.

    def wait_until_ready(self, timeout_s: float = TIMEOUT_S) -> None:
        file = Path(self.options.get("ready_file") or f"{self.data}/server.json")

        def read() -> Any:
            assert self.is_running(), f"{self} ended before it was ready: {self.log()}"
            with suppress(FileNotFoundError):
                ready = json.loads(file.read_text())
                return ready if ready["pid"] == self.pid else None

        self.ready = wait_until(read, timeout_s, f"{self} to be ready")
        self.listen = self.ready["listen"]
        self.url = self.ready["http"]
        self.http = Client(self.url, self.secret("admin.token"), self.ready.get("fingerprint"))
        if self.data is not None:
            self.database = Database((self.data / "database.url").read_text().strip())

    def secret(self, name: str) -> Optional[str]:
        folder = self.ready.get("secrets")
        return (Path(folder) / name).read_text().strip() if folder else None

    def job(self, name: str) -> Job:
        return Job(self.http, name)

    def submit(self, spec: Union[Mapping[str, Any], str, Path], **fields: Any) -> Job:
        """Posts a job, or a job file that names no other file. `fields` replace its own."""
        if not isinstance(spec, Mapping):
            spec = {"name": Path(spec).stem, **json.loads((ROOT / spec).read_text())}
        return self.job(self.http.post("/api/v1/jobs", {"name": "job", **spec, **fields})["name"])


class Worker(Process):
    name: str


class Pool:
    """Programs run in the repository's root, with their XDG folders below `folder`."""

    wait_until = staticmethod(wait_until)

    def __init__(self, folder: Path, shared_postgres: Callable[[], Postgres]):
        self.folder = folder
        self.processes: list[Process] = []
        self._shared_postgres = shared_postgres
        self._own_postgres: list[Postgres] = []
        self._ports = Ports()
        self._numbers = itertools.count(1)
        self._logs = folder / "logs"
        self._logs.mkdir()
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith(("STEERPOOL_", "PG")) and "proxy" not in name.lower()}
        self.env.update(XDG_DATA_HOME=f"{folder}/xdg-data", XDG_STATE_HOME=f"{folder}/xdg-state",
                        ASAN_OPTIONS=f"log_path='{self._logs}/sanitizer'",
                        UBSAN_OPTIONS="print_stacktrace=1", TEST_POOL=str(folder))

    def _stem(self, path: object) -> Path:
        return self._logs / f"{Path(str(path)).name}-{next(self._numbers)}"

    def data_folder(self) -> Path:
        """A new path for --data."""
        return self.folder / f"data-{next(self._numbers)}"

    def free_port(self) -> int:
        """No other test gets it before this one ends."""
        return self._ports.take()

    def create_database(self) -> Database:
        return self._shared_postgres().create_database()

    def start_postgres(self) -> Postgres:
        """One that this test may stop, freeze or kill."""
        self._own_postgres.append(Postgres())
        return self._own_postgres[-1]

    def spawn(self, *argv: object, env: Env = None, cwd: Path = ROOT) -> Process:
        """Starts any program in the background."""
        self.processes.append(Process([str(word) for word in argv], self._stem(argv[0]),
                                      {**self.env, **(env or {})}, cwd))
        return self.processes[-1]

    def execute(self, *argv: object, status: Optional[int] = 0, stdin: str = "", env: Env = None,
                cwd: Path = ROOT,
                timeout_s: float = 2 * TIMEOUT_S) -> "subprocess.CompletedProcess[str]":
        """Runs any program to its end, and checks its exit status unless `status` is None."""
        __tracebackhide__ = True
        done = subprocess.run([str(word) for word in argv], input=stdin, capture_output=True,
                              env={**self.env, **(env or {})}, cwd=cwd, timeout=timeout_s,
                              encoding="utf-8", errors="replace", start_new_session=True)
        Path(f"{self._stem(argv[0])}.log").write_text(done.stderr)
        assert status in (None, done.returncode), (
            f"{done.args} exited with {done.returncode}:\n{done.stdout[-2000:]}\n{done.stderr}")
        return done

    def run(self, *arguments: object, **settings: Any) -> "subprocess.CompletedProcess[str]":
        """Runs `steerpool`, with the settings of execute()."""
        __tracebackhide__ = True
        return self.execute(program("steerpool"), *arguments, **settings)

    def run_json(self, *arguments: object, **settings: Any) -> Any:
        __tracebackhide__ = True
        return json.loads(self.run(*arguments, "--json", **settings).stdout)

    def start_cli(self, *arguments: object, **settings: Any) -> Process:
        return self.spawn(program("steerpool"), *arguments, **settings)

    def start_server(self, *, wait: bool = True, env: Env = None, prefix: Sequence[str] = (),
                     **options: Any) -> Server:
        """Options become flags. Without data= or database= it gets a fresh database.

        `prefix` is a command that execs the server, such as `ip netns exec NAME`.
        """
        stem = self._stem("server")
        options = {"listen": "127.0.0.1:0", "http": "127.0.0.1:0", "log_format": "json", **options}
        for key in ("listen", "http"):  # Held, so that it can be started there again.
            if options[key].endswith(":0"):
                options[key] = f"{options[key].removesuffix(':0')}:{self.free_port()}"
        database = None
        if "data" not in options:
            given = options.get("database") or self.create_database()
            database = given if isinstance(given, Database) else Database(given)
            options = {"ready_file": f"{stem}.json", **options, "database": database.url}
        server = Server([*prefix, str(program("steerpool-server")), *as_flags(options)], stem,
                        {**self.env, **(env or {})}, ROOT)
        self.processes.append(server)
        server.options = options
        server.data = Path(options["data"]) if "data" in options else None
        if database is not None:
            server.database = database
        if wait:
            server.wait_until_ready()
        return server

    def restart_server(self, server: Server, **changes: Any) -> Server:
        """Stops it if it runs, and starts another on its database and ports: jobs and workers
        of the first carry on with the second."""
        server.stop()
        return self.start_server(**{**server.options, **changes})

    def start_worker(self, server: Union[Server, str, None], *, env: Env = None,
                     prefix: Sequence[str] = (), **options: Any) -> Worker:
        """One slot unless told otherwise. `server` may also be the value of --server."""
        stem = self._stem("worker")
        options = {"slots": 1, "name": stem.name, "log_format": "json", **options}
        if not isinstance(server, Server):
            options["server"] = server
        elif server.ready.get("secrets"):
            options["join_file"] = f"{server.ready['secrets']}/worker.join"
        else:
            options["server"] = server.listen
        worker = Worker([*prefix, str(program("steerpool-worker")), *as_flags(options)], stem,
                        {**self.env, **(env or {})}, ROOT)
        self.processes.append(worker)
        worker.name = options["name"]
        return worker

    def _owns(self, pid: int) -> bool:
        """By a mark in the environment, which PostgreSQL and Slurm's steps write over: they are
        known by the folder that they hold or work in."""
        with suppress(OSError):
            if f"TEST_POOL={self.folder}\0".encode() in Path(f"/proc/{pid}/environ").read_bytes():
                return True
            if Path(os.readlink(f"/proc/{pid}/cwd")).is_relative_to(self.folder):
                return pid != os.getpid()
            return Path(os.readlink(f"/proc/{pid}/fd/99")).is_relative_to(self.folder)
        return False

    def survivors(self) -> list[int]:
        """All that still run of the processes it started and of their descendants."""
        return [pid for pid in all_pids() if self._owns(pid) and is_running(pid)]

    def close(self) -> None:
        """Ends politely first, as leaks are only found at a clean exit."""
        for process in reversed(self.processes):
            process.thaw()
            try:
                process.stop(timeout_s=10)
            except subprocess.TimeoutExpired:
                process.kill()

        def none_left() -> bool:
            signal_all(left := self.survivors(), signal.SIGKILL)
            return not left

        wait_until(none_left, what="the test's processes to end")
        for postgres in self._own_postgres:
            postgres.close()
        self._ports.close()
        for file in sorted(self._logs.iterdir()):
            report = SANITIZER_REPORT.search(file.read_text(errors="replace"))
            assert report is None, f"{file.name} holds a sanitizer's report:\n{report.group()}"
