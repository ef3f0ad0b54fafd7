"""DEAP and Optuna, searching for rules on our own simulator.

Both start from the hand rules. Like our strategies, neither has to hand in its luckiest score: its
five best are driven again on fresh seeds, for a twelfth of the budget, and the winner goes forward.
"""
import ctypes
import json
import random
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import optuna
from deap import algorithms, base, creator, tools

from contest import BUDGETS, BUILD, HELD_OUT_RUNS, ROOT, Curve, job_on

CLASSIC = json.loads((ROOT / "common/builtin/controllers/classic.json").read_text())
START = [int(digit) for digit in CLASSIC["start"]]
TOPS = [len(table["levels"]) - 1 for table in CLASSIC["tables"] for _ in range(9)]
FINALISTS = 5
OPTUNA_CPU_S = 15  # For each map.

Rules = Sequence[int]
Leaders = Callable[[], list[Rules]]  # The best so far, best first.


class Simulator:
    """One map, through bench-objective.so."""

    def __init__(self, map_seed: int) -> None:
        self._library = ctypes.CDLL(str(BUILD / "bench/bench-objective.so"))
        self._library.objective_open.restype = ctypes.c_void_p
        self._library.objective_held_out_seed.restype = ctypes.c_uint64
        self._handle = ctypes.c_void_p(
            self._library.objective_open(json.dumps(job_on(map_seed)).encode()))
        if not self._handle:
            raise ValueError("the simulator refused the job")
        self._seeds = random.Random(map_seed)
        self.runs = 0

    def _score(self, rules: Sequence[Rules], seeds: Sequence[int], runs: int) -> list[float]:
        digits = bytes(ord("0") + level for each in rules for level in each)
        fitness = (ctypes.c_double * len(rules))()
        if self._library.objective_score(self._handle, digits,
                                         (ctypes.c_uint64 * len(seeds))(*seeds),
                                         ctypes.c_size_t(len(rules)), ctypes.c_size_t(runs),
                                         fitness) < 0:
            raise ValueError("the simulator refused the rules")
        return list(fitness)

    def train(self, rules: Sequence[Rules], runs: int) -> list[float]:
        """Scores them all on the same fresh seeds."""
        self.runs += len(rules) * runs
        return self._score(rules, [self._seeds.getrandbits(50)] * len(rules), runs)

    def pick(self, rules: Sequence[Rules], runs: int) -> Rules:
        fitness = self._score(rules, [1 << 50] * len(rules), runs)
        return rules[fitness.index(min(fitness))]

    def validate(self, rules: Rules) -> float:
        seed = self._library.objective_held_out_seed(self._handle)
        return self._score([rules], [seed], HELD_OUT_RUNS)[0]

    def close(self) -> None:
        self._library.objective_close(self._handle)


def deap_search(simulator: Simulator, seed: int, *, size: int, runs: int, crossing: float,
                mutating: float, rate: float) -> Iterator[Leaders]:
    """eaSimple, with uniform crossover and mutation, and tournaments of three."""
    if not hasattr(creator, "Rules"):
        creator.create("Fitness", base.Fitness, weights=(-1.0,))
        creator.create("Rules", list, fitness=creator.Fitness)
    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    toolbox.register("mutate", tools.mutUniformInt, low=0, up=TOPS, indpb=rate)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("evaluate", simulator.train, runs=runs)
    # A whole generation goes in one call, so that DEAP has the vector engine's speed too.
    toolbox.register("map", lambda score, all_rules: [(each,) for each in score(all_rules)])
    population = [tools.mutUniformInt(creator.Rules(START), 0, TOPS, 0.3 if i else 0)[0]
                  for i in range(size)]
    while True:
        algorithms.eaSimple(population, toolbox, crossing, mutating, ngen=1, verbose=False)
        yield partial(tools.selBest, population, size)


def optuna_search(simulator: Simulator, seed: int, *, sampler: Any, runs: int) -> Iterator[Leaders]:
    """One integer a rule, in memory. It ends when its time is up."""
    def objective(trial: Any) -> float:
        rules = [trial.suggest_int(f"{rule:02}", 0, top) for rule, top in enumerate(TOPS)]
        return simulator.train([rules], runs)[0]

    def leaders() -> list[Rules]:
        ranked = sorted(study.get_trials(deepcopy=False), key=lambda trial: trial.value or 0.0)
        return [[trial.params[name] for name in start] for trial in ranked[:4 * FINALISTS]]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    start = {f"{rule:02}": level for rule, level in enumerate(START)}
    study = optuna.create_study(sampler=sampler(seed=seed))
    study.enqueue_trial(start)
    deadline = time.process_time() + OPTUNA_CPU_S
    while time.process_time() < deadline:
        study.optimize(objective, n_trials=5)
        yield leaders


PEERS: dict[str, Callable[[Simulator, int], Iterator[Leaders]]] = {
    # As DEAP's manual would have it: scores are kept, and only what changes is driven again.
    "deap": partial(deap_search, size=30, runs=10, crossing=0.7, mutating=0.3, rate=0.1),
    # With what we learnt from `wide`: many individuals of few runs, and no score kept.
    "deap-wide": partial(deap_search, size=48, runs=3, crossing=1, mutating=1, rate=0.03),
    "optuna-tpe": partial(optuna_search, sampler=optuna.samplers.TPESampler, runs=50),
    "optuna-cma": partial(optuna_search, sampler=optuna.samplers.CmaEsSampler, runs=30),
}


def race(peer: str, map_seed: int) -> Curve:
    simulator = Simulator(map_seed)
    search = PEERS[peer](simulator, map_seed)
    curve: Curve = {}
    cpu_s = wall_s = 0.0
    for budget in BUDGETS:
        began = time.process_time(), time.monotonic()
        leaders = next((leaders for leaders in search if simulator.runs >= budget), None)
        if leaders is None:
            break
        cpu_s += time.process_time() - began[0]
        wall_s += time.monotonic() - began[1]

        began = time.process_time(), time.monotonic()
        finalists = list(dict.fromkeys(tuple(rules) for rules in leaders()))[:FINALISTS]
        runs_each = max(budget // 12, 60) // len(finalists)
        champion = simulator.pick(finalists, runs_each)
        curve[budget] = {"cpu_s": cpu_s + time.process_time() - began[0],
                         "wall_s": wall_s + time.monotonic() - began[1],
                         "runs": simulator.runs + runs_each * len(finalists),
                         "fitness": simulator.validate(champion)}
    simulator.close()
    return curve
