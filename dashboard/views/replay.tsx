// replay.tsx: any rule base beside the baseline, on any seed, with the controller's workings.
import { get, jobPath } from "../api";
import { type Child, h, patch, valueOf } from "../dom";
import { jobLink, remember } from "../links";
import { bestLabel, bestOf } from "../parts/scores";
import { card, messageOf, toast } from "../parts/widgets";
import { Screen } from "../replay/screen";
import type { Paged, Physics, Run } from "../types";
import { PHYSICS, count, decimal } from "../words";
import type { JobContext } from "./job";

const MAX_RUNS = 10000;
const MAX_BARS = 200;

interface Subject {
  label: string;
  chromosome: string;
  physics: Physics;
  individual?: number;
}

function subjectOf({ status, spec, query }: JobContext): Subject {
  const job = status();
  const chromosome = query.get("rules");
  if (chromosome === null) {
    const best = bestOf(job);
    return {
      label: bestLabel(job),
      chromosome: best?.chromosome ?? spec.start,
      physics: best?.physics ?? job.physics,
      individual: best?.individual,
    };
  }
  const individual = Number(query.get("individual")) || undefined;
  const physics = query.get("physics") === "kinematic" ? "kinematic" : job.physics;
  return { label: individual ? `Individual ${individual}` : "Edited rules", chromosome, physics, individual };
}

async function runsOf({ name, signal }: JobContext, individual: number): Promise<Run[]> {
  const runs: Run[] = [];
  for (let total = 1; runs.length < Math.min(total, MAX_RUNS);) {
    const path = `${jobPath(name)}/individuals/${individual}/mileage?limit=1000&offset=${runs.length}`;
    const page = await get<Paged<{ runs: Run[] }>>(path, signal);
    runs.push(...page.runs);
    total = page.runs.length > 0 ? page.total : 0;
  }
  return runs;
}

/** Those with a result, worst first. A failed run is worse than any. */
function ranked(runs: Run[]): Run[] {
  const badness = (run: Run) => run.fitness ?? Number.MAX_VALUE;
  return runs.filter((run) => run.fitness !== null || run.failure !== null).sort((a, b) => badness(b) - badness(a));
}

/** For the pointer; the buttons beside it reach the same runs by keyboard. */
function runBars(runs: Run[], seed: number | undefined, go: (seed: number) => void): Child {
  const shown = runs.slice(0, MAX_BARS);
  const highest = Math.max(...shown.map((run) => run.fitness ?? 0));
  return (
    highest > 0 && (
      <div class="run-bars" aria-hidden>
        <small>Fitness of {shown.length < runs.length ? `the first ${shown.length}` : "each run"}</small>
        {shown.map((run) => (
          <span
            class={run.seed === seed ? "chosen" : undefined}
            title={`Run ${run.run + 1}: fitness ${decimal(run.fitness, 3)}`}
            onclick={() => go(run.seed)}
          >
            <i style={`height: ${(100 * (run.fitness ?? 0)) / highest}%`} />
          </span>
        ))}
      </div>
    )
  );
}

export function replayTab(job: JobContext): HTMLElement {
  const { name, query, signal } = job;
  const subject = subjectOf(job);
  const screen = new Screen(job.status(), signal, true);
  const title = <span />;
  const controls = <div class="buttons" />;
  const bars = <div />;
  const onchange = (event: Event) => /^\d+$/.test(valueOf(event).trim()) && go(Number(valueOf(event)));
  const seedField = (
    <input class="seed" inputmode="numeric" pattern="\s*[0-9]+\s*" onchange={onchange} />
  ) as HTMLInputElement;
  let runs: Run[] = [];
  let seed = query.has("seed") ? Number(query.get("seed")) : undefined;

  function draw(): void {
    const index = runs.findIndex((run) => run.seed === seed);
    const order = ranked(runs);
    const jump = (label: string, to?: number) => (
      <button aria-disabled={to === undefined} onclick={() => to !== undefined && go(to)}>
        {label}
      </button>
    );
    seedField.value = `${seed ?? ""}`;
    patch(
      title,
      index < 0 ? "One run" : `Run ${count(index + 1)} of ${count(runs.length)}`,
      <span class="muted"> · {PHYSICS[subject.physics]} physics</span>,
    );
    patch(
      controls,
      jump("Previous", seed ? seed - 1 : undefined),
      jump("Another seed", seed === undefined ? seed : seed + 1),
      jump("Best run", order.at(-1)?.seed),
      jump("Worst run", order[0]?.seed),
    );
    patch(bars, runBars(runs, seed, go));
  }

  function drive(): void {
    draw();
    void screen
      .show({
        drivers: [{ label: "Baseline", chromosome: job.spec.start }, subject],
        seed,
        physics: subject.physics === "kinematic" ? "kinematic" : undefined,
      })
      .then((driven) => {
        seed = driven ?? seed;
        draw();
      });
  }

  function go(to: number): void {
    seed = to;
    remember(jobLink(name, "replay", { ...Object.fromEntries(query), seed }));
    drive();
  }

  async function start(): Promise<void> {
    try {
      if (subject.individual !== undefined) runs = await runsOf(job, subject.individual);
    } catch (error) {
      if (!signal.aborted) toast("error", messageOf(error));
    }
    seed ??= runs[0]?.seed;
    if (!signal.aborted) drive();
  }

  if (job.status().physics === "external") {
    drive();
    return <section class="card">{screen.element}</section>;
  }
  void start();
  return card(title, [<label>Seed {seedField}</label>, controls], bars, screen.element);
}
