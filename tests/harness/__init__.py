"""Real servers, workers and databases for tests. Start from Pool, the `pool` fixture."""
from .client import Client, Job, Response
from .paths import BUILD, ROOT, SANITIZED, program
from .pool import Pool, Server, Worker
from .postgres import Database, Postgres
from .process import Process, children_of, is_running
from .waiting import wait_until

__all__ = [
    "BUILD", "ROOT", "SANITIZED", "Client", "Database", "Job", "Pool", "Postgres", "Process",
    "Response", "Server", "Worker", "children_of", "is_running", "program", "wait_until",
]
