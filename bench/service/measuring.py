"""What the benchmarks of the service share. They run on a private PostgreSQL that syncs to disk."""
import argparse
import json
import re
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any, Callable, Mapping, NoReturn

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

from harness import Job, Pool, Server  # noqa: E402
from harness.jobs import wait_for_workers  # noqa: E402

Figures = dict[str, Any]


def megabytes(pid: int, field: str = "VmHWM") -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return round(int(re.findall(rf"{field}:\s+(\d+)", status)[0]) / 1024, 1)


def start_service(pool: Pool, workers: int = 2) -> Server:
    server = pool.start_server(data=pool.data_folder())
    for _ in range(workers):
        pool.start_worker(server)
    wait_for_workers(server, workers)
    return server


def watch(job: Job, done: Callable[[Any], object], every_s: float = 0.1) -> Any:
    """Asks no more often than `train` does, since asking costs the server a commit."""
    while not done(status := job.status()):
        assert status["state"] == "running", status
        time.sleep(every_s)
    return status


def finish(job: Job) -> Any:
    return watch(job, lambda status: status["state"] == "finished")


def _no_shared_postgres() -> NoReturn:
    raise AssertionError("benchmarks use --data")


def main(parts: Mapping[str, Callable[[Pool], Figures]], about: str) -> None:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args()
    figures: Figures = {}
    for name in arguments.parts or parts:
        with tempfile.TemporaryDirectory(prefix="steerpool-bench-") as folder:
            with closing(Pool(Path(folder), _no_shared_postgres)) as pool:
                figures[name] = parts[name](pool)
        if not arguments.json:
            print(name, *(f"  {key}: {value}" for key, value in figures[name].items()), sep="\n")
    if arguments.json:
        print(json.dumps(figures))
