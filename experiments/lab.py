"""Runs steerpool for the experiments, around one server that keeps their gene pools at hand."""
import csv
import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

HERE = Path(__file__).resolve().parent
BIN = HERE.parent / os.environ.get("STEERPOOL_BUILD", "build") / "bin"

Json = dict[str, Any]


@dataclass
class Lab:
    data: Path
    scratch: Path
    url: str

    def steerpool(self, command: str, name: str, *arguments: object) -> Json:
        words = [BIN / "steerpool", command, HERE / f"{name}.json", *arguments, "--json"]
        result: Json = json.loads(subprocess.check_output([str(word) for word in words]))
        return result

    def sweep(self, name: str, simulator: str = "") -> list[Json]:
        """Its variants. Its files are then in `scratch / name`."""
        outside = ["--exec", shlex.join([sys.executable, str(HERE / simulator)])]
        variants: list[Json] = self.steerpool(
            "sweep", name, "--data", self.data, "--out", self.scratch / name,
            *(outside if simulator else []))["variants"]
        return variants

    def curves(self, name: str) -> list[dict[str, str]]:
        with open(self.scratch / name / "curves.csv", newline="") as file:
            return list(csv.DictReader(file))

    def gene_pool(self, job: Json) -> list[Json]:
        """Those that were bred, the best by its own score first."""
        url = f"{self.url}/api/v1/jobs/{quote(job['name'], safe='')}/individuals?limit=1000"
        with build_opener(ProxyHandler({})).open(url) as answer:
            return [each for each in json.load(answer)["individuals"] if each["origin"] == "bred"]

    def held_out_fitness(self, job: Json, individual: Json) -> float:
        """For an individual of a variant of paper.json that differs only in its search."""
        return float(self.steerpool("evaluate", "paper", "--seed", job["seed"],
                                    "--chromosome", individual["chromosome"])["fitness"])


def wait_for_url(server: "subprocess.Popen[bytes]", data: Path, log: Path) -> str:
    while server.poll() is None:
        with suppress(FileNotFoundError):
            ready = json.loads((data / "server.json").read_text())
            if ready["pid"] == server.pid:
                return str(ready["http"])
        time.sleep(0.05)
    sys.exit(f"The server did not start:\n{log.read_text()}")


@contextmanager
def open_lab(data: Path, scratch: Path) -> Iterator[Lab]:
    log = scratch / "server.log"
    with open(log, "w") as output, subprocess.Popen(
            [BIN / "steerpool-server", "--data", data, "--listen", "127.0.0.1:0",
             "--http", "127.0.0.1:0"], stdout=output, stderr=output) as server:
        try:
            yield Lab(data, scratch, wait_for_url(server, data, log))
        finally:
            server.terminate()
