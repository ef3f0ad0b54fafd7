// scores.tsx: a job's headline: what it is, and its best rules against its baseline.
import { type Child, h } from "../dom";
import type { Score, Spec, Status } from "../types";
import { PHYSICS, count, decimal, duration, fitness, plural, sentence } from "../words";
import { notice, tile } from "./widgets";

export const bestOf = (job: Status): Score | null => job.champion ?? job.best;
export const bestLabel = (job: Status): string => (job.champion ? "Champion" : "Best so far");
export const isOnTwin = (job: Status, score: Score | null): boolean => score !== null && score.physics !== job.physics;

export function describeSpec(job: Status, spec: Spec): string {
  const course = Array.isArray(spec.course) ? plural(spec.course.length, "course") : spec.course.name;
  const setting = job.physics === "external" ? [] : [`${spec.vehicle.name ?? "a vehicle"} on ${course ?? "a course"}`];
  const method = [`${PHYSICS[job.physics]} physics`, `${spec.search.strategy} search`, `seed ${spec.seed}`];
  return [...setting, ...method].join(" · ");
}

export function scoreTiles(job: Status): HTMLElement {
  const best = bestOf(job);
  const measure = (label: string, key: keyof Score & `${string}_${string}`, digits: number, unit?: string) =>
    tile(
      label,
      [decimal(best?.[key], digits), unit && <small> {unit}</small>],
      `baseline ${decimal(job.baseline?.[key], digits)}`,
    );
  const error = typeof best?.stderr === "number" && <small> ± {best.stderr.toFixed(3)}</small>;
  return (
    <dl class="tiles">
      {tile(
        job.champion ? "Champion’s fitness" : `Best so far${isOnTwin(job, best) ? ", on the twin" : ""}`,
        [decimal(best?.fitness, 3), error],
        `baseline ${fitness(job.baseline)}`,
      )}
      {measure("Speed made good", "speed_kmh", 1, "km/h")}
      {measure("Collisions a km", "collisions_per_km", 2)}
      {measure("Arrivals a run", "arrivals_per_run", 2)}
      {tile("Runs spent", count(job.runs), `${plural(job.generations, "generation")} in ${duration(job.seconds)}`)}
    </dl>
  );
}

export function jobNotices(job: Status): Child {
  return [
    job.reason !== null && notice(job.state === "failed" ? "error" : "info", sentence(job.reason)),
    job.advice !== null && notice("info", sentence(job.advice)),
    job.notes.slice(-3).map((note) => notice("info", sentence(note))),
  ];
}
