"""Small jobs for tests of the service, and what an undisturbed training makes of them."""
import re
from pathlib import Path
from typing import Any

from .client import Job
from .pool import Pool, Server, Worker
from .waiting import wait_until

# At this pace a run takes 10 ms, so that a test can get in between.
PACE = 6000


def small_job(generations: int = 6, **fields: Any) -> dict[str, Any]:
    return {"physics": "kinematic", "seed": 5,
            "search": {"strategy": "paper", "population": 4, "runs": 6},
            "validation": {"runs": 8}, "stop": {"generations": generations}, **fields}


def external_job(**fields: Any) -> dict[str, Any]:
    return {**small_job(**fields), "physics": "external"}


def undisturbed(pool: Pool, spec: dict[str, Any]) -> dict[str, Any]:
    """The gene pool that one worker makes, on a server of its own."""
    server = pool.start_server()
    worker = pool.start_worker(server)
    job = server.submit(spec)
    job.wait_for("finished")
    gene_pool = job.gene_pool()
    worker.stop()
    server.stop()
    return gene_pool


def wait_for_generation(job: Job, generation: int) -> Any:
    def reached() -> Any:
        response = job.http.request("GET", job.path)
        status = response.json()
        return response.status == 200 and status["generations"] >= generation and status

    return wait_until(reached, what=f"generation {generation} of {job.name}")


def wait_for_workers(server: Server, count: int) -> None:
    wait_until(lambda: metric(server, "workers") == count, what=f"{count} workers")


def wait_for_driving_slot(server: Server, worker: Worker) -> int:
    """A slot writes nothing until it has begun a task. Returns its pid."""
    def driving() -> list[int]:
        return [slot for slot in worker.children()
                if re.search("wchar: [1-9]", Path(f"/proc/{slot}/io").read_text())]

    wait_until(lambda: metric(server, "busy_slots") > 0, what="a task to be leased")
    return wait_until(driving, what="a slot to drive")[0]


def metric(server: Server, name: str) -> float:
    lines = server.http.request("GET", "/metrics").text.splitlines()
    return float(next(line for line in lines if line.startswith(f"steerpool_{name} ")).split()[-1])


def health(server: Server) -> str:
    return str(server.http.request("GET", "/healthz").json()["status"])
