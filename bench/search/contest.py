"""The terms on which every search is compared: the maps, the budgets and the record of a result."""
import os
from pathlib import Path
from typing import Any, TypedDict

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("STEERPOOL_BUILD", "build")

MAPS = range(1, 21)  # The default strategy was tuned on maps 101 to 116.
BUDGETS = (750, 1500, 3000, 6000, 12000, 30000, 60000)
HELD_OUT_RUNS = 1000


class Result(TypedDict):
    """What a search hands in when it is stopped at a budget, and all that it has cost by then."""
    fitness: float
    runs: float
    cpu_s: float
    wall_s: float


Curve = dict[int, Result]  # By budget.


def job_on(map_seed: int) -> dict[str, Any]:
    return {"name": "contest", "seed": map_seed, "physics": "kinematic",
            "course": {"base": "arena", "seed": map_seed}, "validation": {"runs": HELD_OUT_RUNS}}
