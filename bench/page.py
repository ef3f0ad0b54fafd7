"""Fills the marked regions of docs/performance.md from the figures, and draws its plot."""
import math
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from plot import draw

NAMES = {"surrogate": "`surrogate` (default)", "odds": "`odds`", "wide": "`wide`",
         "paper": "`paper`", "tweak": "`tweak`",
         "deap": "DEAP", "deap-wide": "DEAP, set up like `wide`",
         "optuna-tpe": "Optuna TPE", "optuna-cma": "Optuna CMA-ES"}
USUAL_BUDGET = "6000"
PAPER_BUDGET = "30000"

Figures = dict[str, Any]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, cells)) + " |" for cells in lines)


def curves(figures: Figures) -> Figures:
    return {**figures["strategies"], **figures.get("deap", {}), **figures.get("optuna", {})}


def wall(costs: Figures) -> str:
    """Time spent waiting for a core says nothing about the program."""
    return f"{costs['wall_s']:.3g}" if costs["wall_s"] < 1.2 * costs["cpu_s"] else "busy"


def fitness_by_runs(figures: Figures) -> str:
    budgets = list(figures["strategies"]["paper"])
    rows = ([NAMES[name], *(f"{mean(curve[budget]['fitness']):.3f}" if budget in curve else ""
                            for budget in budgets)]
            for name, curve in curves(figures).items())
    return ("![Held-out fitness by runs and by CPU time](performance.svg)\n\n"
            + table(["`stop.runs`", *(f"{int(budget):,}" for budget in budgets)], rows))


def cost_to_reach(curve: Figures, target: float) -> Figures | None:
    """Where the mean curve first comes down to the target, interpolated on a log scale."""
    points = list(curve.values())
    for before, after in zip(points[:1] + points, points):
        high, low = mean(before["fitness"]), mean(after["fitness"])
        if low <= target:
            share = (high - target) / (high - low) if high > low else 1
            return {key: math.pow(before[key], 1 - share) * math.pow(after[key], share)
                    for key in ("runs", "cpu_s", "wall_s")}
    return None


def equal_fitness(figures: Figures) -> str:
    paper = figures["strategies"]["paper"][PAPER_BUDGET]
    target = mean(paper["fitness"])
    rows = []
    for name, curve in curves(figures).items():
        costs = cost_to_reach(curve, target)
        over = "" if costs else "over "
        costs = costs or list(curve.values())[-1]
        rows.append([NAMES[name], f"{over}{round(costs['runs'], -2):,.0f}",
                     f"{over}{costs['cpu_s']:.3g}", wall(costs),
                     "" if over else f"{paper['runs'] / costs['runs']:.1f}"])
    return table([f"to reach {target:.3f}", "runs", "CPU s", "wall s", "times fewer runs"], rows)


def margins(figures: Figures) -> str:
    ours = figures["strategies"]["surrogate"][USUAL_BUDGET]["fitness"]
    rows = []
    for name, curve in curves(figures).items():
        fixed = {"paper": PAPER_BUDGET, "odds": USUAL_BUDGET, "wide": USUAL_BUDGET}.get(name)
        budget = fixed or min(curve, key=lambda each: float(mean(curve[each]["fitness"])))
        gaps = [theirs - our for theirs, our in zip(curve[budget]["fitness"], ours)]
        if name != "surrogate":
            rows.append([NAMES[name], f"{int(budget):,}",
                         f"{mean(gaps):+.3f} ± {stdev(gaps) / math.sqrt(len(gaps)):.3f}",
                         f"{sum(gap > 0 for gap in gaps)} of {len(gaps)}"])
    return table(["against", "at runs", "margin", "maps won"], rows)


def twin(figures: Figures) -> str:
    return table(["seed", "hand rules", "champion", "ratio", "champion on the twin", "CPU s",
                  "in ODE runs", "wall s"],
                 ([each["seed"], f"{each['baseline']:.3f}",
                   f"{each['champion']:.3f} ± {each['stderr']:.3f}",
                   f"{each['champion'] / each['baseline']:.2f}", f"{each['on_twin']:.3f}",
                   f"{each['cpu_s']:.1f}", round(each["cpu_s"] / each["ode_run_s"]), wall(each)]
                  for each in figures["twin"]))


def simulation(figures: Figures) -> str:
    sim = figures["sim"]
    step = f"{sim['vector_step_ns']:.1f} ns"
    return table(["", "steerpool", "peer", "times faster"], [
        [f"kinematic step ({sim['simd']})", step, f"{sim['scalar_step_ns']:.0f} ns, plain scalar C",
         f"{sim['times_scalar']:.1f}"],
        ["the same whole step", step,
         f"{sim['fuzzylite_tables_ns']:,.0f} ns, fuzzylite on the four tables alone",
         f"{sim['times_fuzzylite']:.0f}"],
        ["60 s run of the jeep on ODE", f"{1000 * sim['ode_run_s']:.0f} ms",
         f"{1000 * sim['plain_ode_run_s']:.0f} ms, plain use of ODE",
         f"{sim['times_plain_ode']:.1f}"],
        ["the same run on the twin", f"{1000 * sim['twin_run_s']:.3f} ms", "our own on ODE",
         f"{sim['ode_run_s'] / sim['twin_run_s']:,.0f}"]])


def service(figures: Figures) -> str:
    speed, long, memory = (figures["service"][key] for key in ("throughput", "long_job", "memory"))
    return table(["two workers, through PostgreSQL", ""], [
        ["runs a second, with generations of 0.2 CPU s",
         f"{speed['service_runs_per_s']:,.0f}: {speed['runs_ratio']:.0%} of two bare `evaluate` "
         "processes"],
        ["a default kinematic job, once the server is ready",
         f"{figures['service']['default_job']['seconds']:.2f} s"],
        ["a generation in the first and last tenth of 60,000 runs",
         f"{long['first_tenth_ms_per_generation']} and {long['last_tenth_ms_per_generation']} ms"],
        ["the server's memory after 6,000 and 60,000 runs",
         f"{long['server_mb_at_6000_runs']} and {long['server_mb_at_60000_runs']} MB"],
        ["peak memory of server, worker and slot on `jeep-arena`",
         f"{memory['server_mb']}, {memory['worker_mb']} and {memory['slot_mb']} MB"]])


# Each region's writer, and the part without which it has nothing to say.
REGIONS: dict[str, tuple[Callable[[Figures], str], str]] = {
    "fitness-by-runs": (fitness_by_runs, "strategies"),
    "equal-fitness": (equal_fitness, "strategies"),
    "margins": (margins, "strategies"),
    "twin": (twin, "twin"),
    "simulation": (simulation, "sim"),
    "service": (service, "service"),
}


def write_page(figures: Figures, page: Path) -> None:
    def fill(region: re.Match[str]) -> str:
        writer, part = REGIONS[region[1]]
        body = writer(figures) if part in figures else f"Not measured: run `bench/run {part}`."
        return f"<!-- bench: {region[1]} -->\n{body}\n<!-- end -->"

    page.write_text(re.sub(r"<!-- bench: (\S+) -->.*?<!-- end -->", fill, page.read_text(),
                           flags=re.DOTALL))
    if "strategies" in figures:
        lines = {NAMES[name].replace("`", ""):
                 [(each["runs"], each["cpu_s"], mean(each["fitness"])) for each in curve.values()]
                 for name, curve in curves(figures).items()}
        page.with_suffix(".svg").write_text(draw(lines))
