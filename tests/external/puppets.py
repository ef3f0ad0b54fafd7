"""Jobs for the puppet simulator, and what it wrote down."""
import json
import shlex
import sys
from pathlib import Path

HAND = "012123234145134123431310100010123234"
PUPPET = "exec " + shlex.join([sys.executable, "-S", str(Path(__file__).with_name("puppet.py"))])
SMALL = {"search": {"strategy": "paper", "population": 4, "runs": 2}, "validation": {"runs": 2},
         "stop": {"generations": 3}}


def puppet_job(pool, name="puppet", **params):
    return {"name": name, "physics": "external", **SMALL,
            "params": {"diary": str(pool.folder / f"{name}.diary"), **params}}


def saved(pool, job):
    path = pool.folder / f"{job['name']}.json"
    path.write_text(json.dumps(job))
    return path


def requests(pool, name="puppet"):
    diary = pool.folder / f"{name}.diary"
    lines = diary.read_text().split("\n")[:-1] if diary.exists() else []
    return [json.loads(line) for line in lines]


def fitness_of(chromosome):
    return 1 - (1 + int(chromosome[0])) * 3.6 / 30
