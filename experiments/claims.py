"""One function a claim: it runs the experiment, draws its plot, and returns its table."""
import math
import shutil
import statistics
from collections.abc import Callable, Sequence

from figures import PLOTS, Estimate, exactly, mean, median, plot, table
from lab import Json, Lab

STEPS_A_RUN = 1800  # 60 s at 30 Hz.
DIGIT_SUMS = {25: 24, 100: 9, 999: 4}  # Table 10.3 of the thesis, by generation.


def label(variant: Json) -> str:
    return ", ".join(map(str, variant["values"].values()))


def figures_of(variant: Json, role: str = "champion", key: str = "fitness") -> list[float]:
    return [job[role][key] for job in variant["jobs"]]


def gap(these: Sequence[float], those: Sequence[float]) -> Estimate:
    """Seed by seed."""
    return median(this - that for this, that in zip(these, those, strict=True))


def rows_against(variants: list[Json], published: str) -> list[list[str]]:
    """Each variant's champions, and how far they lie from those of the paper's choice."""
    theirs = next(figures_of(variant) for variant in variants if label(variant) == published)
    return [[label(variant), f"{median(figures_of(variant)):.3f}",
             f"{gap(figures_of(variant), theirs):+.3f}" if label(variant) != published else ""]
            for variant in variants]


def keep_plot(lab: Lab, sweep: str, kind: str) -> None:
    shutil.copyfile(lab.scratch / sweep / f"{kind}.svg", PLOTS / f"{sweep}.svg")


def settling(lab: Lab) -> str:
    variants = lab.sweep("settling")
    estimates = {label(variant): figures_of(variant, "baseline") for variant in variants}
    plot("settling", "runs", "estimates: median, least and most",
         {"": {runs: Estimate(statistics.median(each), min(each), max(each))
               for runs, each in estimates.items()}})
    return table(["runs", *estimates], [
        ["standard deviation of the estimates",
         *(f"{statistics.stdev(each):.3f}" for each in estimates.values())],
        ["standard error that steerpool reports, median",
         *(f"{median(figures_of(each, 'baseline', 'stderr')).value:.3f}" for each in variants)]])


def learning(lab: Lab) -> str:
    variants = lab.sweep("learning")
    keep_plot(lab, "learning", "curves")
    return table(["measure", "mutation rate", "champion after 50 generations"],
                 [[*each["values"].values(), f"{median(figures_of(each)):.3f}"]
                  for each in variants])


def mutation_rate(lab: Lab) -> str:
    variants = lab.sweep("mutation-rate")
    keep_plot(lab, "mutation-rate", "champions")
    return table(["mutation rate", "champion", "less that of 0.2"], rows_against(variants, "0.2"))


def stuck_percent(pool: list[Json]) -> float:
    """A kinematic run ends early only when the vehicle is stuck."""
    return 100 * statistics.fmean(each["steps"] < each["runs"] * STEPS_A_RUN / 2 for each in pool)


def mutation_range(lab: Lab) -> str:
    variants = lab.sweep("mutation-range")
    keep_plot(lab, "mutation-range", "champions")
    stuck = {label(variant): median(stuck_percent(lab.gene_pool(job)) for job in variant["jobs"])
             for variant in variants}
    plot("stuck", "mutation range", "stuck individuals, %", {"": stuck})
    return table(["range", "champion", "less that of ±3", "stuck individuals, %"],
                 [[f"±{levels}", *rest, f"{stuck[levels]:.1f}"]
                  for levels, *rest in rows_against(variants, "3")])


def answer_after(lab: Lab, job: Json, generations: int) -> float:
    best = next(each for each in lab.gene_pool(job) if each["generation"] <= generations)
    return lab.held_out_fitness(job, best)


def population(lab: Lab) -> str:
    variants = lab.sweep("population")
    halfway = {label(variant): median(answer_after(lab, job, job["generations"] // 2)
                                      for job in variant["jobs"]) for variant in variants}
    plot("population", "population", "held-out fitness",
         {"after 3,000 runs": halfway,
          "after 6,000 runs": {label(each): median(figures_of(each)) for each in variants}})
    return table(["population", "pool's best after 3,000 runs", "champion after 6,000",
                  "less that of 4"],
                 [[size, f"{halfway[size]:.3f}", *rest]
                  for size, *rest in rows_against(variants, "4")])


def digit_sum(lab: Lab) -> str:
    jobs = lab.sweep("digit-sum", simulator="digit_sum.py")[0]["jobs"]
    rows = lab.curves("digit-sum")

    def least(job: Json, generation: int) -> float:
        return min(float(row["pool_best"]) for row in rows
                   if row["job"] == job["name"] and int(row["generation"]) <= generation)

    ours = {str(key): median(least(job, key) for job in jobs) for key in DIGIT_SUMS}
    plot("digit-sum", "generation", "least digit sum",
         {"ours": ours, "thesis": {str(key): exactly(each) for key, each in DIGIT_SUMS.items()}})
    return table(["generation", "thesis", "ours"],
                 [[key, each, f"{ours[str(key)]:g}"] for key, each in DIGIT_SUMS.items()])


def forest(lab: Lab) -> str:
    scores = {vehicle: lab.steerpool("evaluate", "forest", "--set", f"vehicle={vehicle}")
              for vehicle in ("jeep", "bus")}
    means = {name: mean(score["fitness"], score["stderr"]) for name, score in scores.items()}
    plot("forest", "vehicle", "seconds, plus metres left", {"": means})
    error = math.hypot(*(score["stderr"] for score in scores.values()))
    difference = mean(means["bus"].value - means["jeep"].value, error)
    return table(["", "mean of 150 runs", "standard error", "runs that arrive"],
                 [*([name, f"{means[name]:.1f}", f"{score['stderr']:.1f}",
                     f"{score['arrivals_per_run']:.0%}"] for name, score in scores.items()),
                  ["bus less jeep", f"{difference:+.1f}", f"{error:.1f}", ""]])


def gaming(lab: Lab) -> str:
    variants = lab.sweep("gaming")
    roles = ("baseline", "champion")
    plot("gaming", "measure trained for", "km/h made good",
         {role: {label(each): median(figures_of(each, role, "speed_kmh")) for each in variants}
          for role in roles})
    columns = {"fitness": ".3f", "speed_kmh": ".1f", "arrivals_per_run": ".2f",
               "collisions_per_km": ".2f"}
    return table(
        ["measure", "", "its fitness", "km/h made good", "arrivals a run", "collisions a km"],
        [[label(variant), role,
          *(format(median(figures_of(variant, role, key)), spec) for key, spec in columns.items())]
         for variant in variants for role in roles])


def flattery(lab: Lab) -> str:
    jobs = next(each["jobs"] for each in lab.sweep("mutation-rate") if label(each) == "0.2")
    bests = [lab.gene_pool(job)[0] for job in jobs]
    claimed = [best["fitness"] for best in bests]
    held_out = [lab.held_out_fitness(job, best) for job, best in zip(jobs, bests)]
    scores = {"in the pool": median(claimed), "on held-out runs": median(held_out)}
    plot("flattery", "the pool's best individual", "fitness", {"": scores})
    flattered = sum(own < true for own, true in zip(claimed, held_out))
    return table([*scores, "difference", "seeds in which it flatters"],
                 [[*(f"{score:.3f}" for score in scores.values()),
                   f"{gap(held_out, claimed):+.3f}", f"{flattered} of {len(jobs)}"]])


CLAIMS: dict[str, Callable[[Lab], str]] = {
    claim.__name__.replace("_", "-"): claim
    for claim in (settling, learning, mutation_rate, mutation_range, population, digit_sum, forest,
                  gaming, flattery)}
