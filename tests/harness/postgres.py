"""A real PostgreSQL for tests, which stands in for a user's own, and the databases in it."""
import itertools
import os
import shutil
import signal
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any, Optional

import psycopg2

from .ports import Ports
from .process import Process, is_running, signal_all
from .waiting import wait_until


def postgres_program(name: str) -> str:
    """From the newest PostgreSQL that Debian's packages installed, or else from the PATH."""
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"),
                   key=lambda path: float(path.parts[-3]))
    return str(found[-1]) if found else name


class Database:
    def __init__(self, url: str, tcp_url: Optional[str] = None):
        self.url = url  # By Unix socket, which reaches into network namespaces too.
        self.tcp_url = tcp_url

    def connect(self) -> Any:
        connection = psycopg2.connect(self.url)
        connection.autocommit = True
        return connection

    def query(self, sql: str, *values: object) -> list[tuple[Any, ...]]:
        """Runs SQL, with %s for each value, on a connection of its own. Returns any rows."""
        with closing(self.connect()) as connection, connection.cursor() as cursor:
            cursor.execute(sql, values or None)
            return [] if cursor.description is None else list(cursor.fetchall())

    def is_reachable(self) -> bool:
        try:
            return bool(self.query("SELECT 1"))
        except psycopg2.OperationalError:
            return False


class Postgres:
    """Runs without fsync: tests kill processes, and never the machine."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="steerpool-test-"))
        self._names = (f"test_{number}" for number in itertools.count(1))
        self._launcher = ["setpriv", "--pdeathsig=QUIT"]
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres", "postgres")
            self._launcher += ["--reuid=postgres", "--regid=postgres", "--clear-groups"]
        initdb = self._spawn("initdb", "--no-sync", "--username=steerpool", "--auth=trust",
                             "--encoding=UTF8", "--locale=C")
        assert initdb.wait() == 0, initdb.log()
        self._ports = Ports()
        self.port = self._ports.take()
        self.start()

    def _spawn(self, name: str, *arguments: str) -> Process:
        argv = [*self._launcher, postgres_program(name), "-D", f"{self.folder}/data", *arguments]
        return Process(argv, self.folder / name, {"PATH": os.defpath, "TZ": "UTC"}, self.folder)

    def _database(self, name: str) -> Database:
        return Database(f"postgresql:///{name}?host={self.folder}&port={self.port}&user=steerpool",
                        f"postgresql://steerpool@127.0.0.1:{self.port}/{name}")

    def start(self) -> None:
        self.process = self._spawn("postgres", "-F", "-h", "127.0.0.1", "-p", str(self.port),
                                   "-k", str(self.folder), "--dynamic_shared_memory_type=mmap")

        def is_ready() -> bool:
            assert self.process.is_running(), self.process.log()
            return self._database("postgres").is_reachable()

        wait_until(is_ready, what="PostgreSQL")

    def stop(self) -> None:
        self.process.thaw()
        self.process.send_signal(signal.SIGINT)
        self.process.wait()

    def kill(self) -> None:
        """kill -9 of all its processes. start() brings it back."""
        self.process.freeze()
        backends = self.process.children()
        signal_all(backends, signal.SIGKILL)
        self.process.kill()
        wait_until(lambda: not any(map(is_running, backends)), what="the backends to end")

    def create_database(self) -> Database:
        name = next(self._names)
        # Without fsync, copying files takes a third of the CPU time that logging each page does.
        self._database("postgres").query(f"CREATE DATABASE {name} STRATEGY FILE_COPY")
        return self._database(name)

    def close(self) -> None:
        self.stop()
        self._ports.close()
        shutil.rmtree(self.folder)
