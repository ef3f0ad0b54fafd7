// history.ts: the generations of jobs, fetched once and then only as they are added.
import { get, jobPath } from "./api";
import { live } from "./live";
import type { Generation, Paged, Status } from "./types";

const PAGE = 1000;
const MAX_WHOLE = 20000; // A longer stretch is sampled: a chart has not the pixels for it.
const SAMPLES = 250;
const MAX_KEPT = 64;

const kept = new Map<string, { identity: string; rows: Generation[] }>();

function pagesBetween(from: number, to: number): [offset: number, limit: number][] {
  const span = to - from;
  return span > MAX_WHOLE
    ? Array.from({ length: SAMPLES }, (_, i) => [from + Math.floor((i * (span - 1)) / (SAMPLES - 1)), 1])
    : Array.from({ length: Math.ceil(span / PAGE) }, (_, i) => [from + i * PAGE, Math.min(PAGE, span - i * PAGE)]);
}

/** The same list as last time, if nothing has been added. */
export async function historyOf(job: Status, signal: AbortSignal): Promise<Generation[]> {
  const identity = `${live.epoch} ${live.birth(job.name)}`;
  const old = kept.get(job.name);
  // A job goes back when a worker's results are withdrawn.
  const holds = old?.identity === identity && (old.rows.at(-1)?.generation ?? 0) <= job.generations;
  let rows = holds ? old.rows : [];
  for (const [offset, limit] of pagesBetween(rows.at(-1)?.generation ?? 0, job.generations)) {
    const path = `${jobPath(job.name)}/generations?offset=${offset}&limit=${limit}`;
    rows = rows.concat((await get<Paged<{ generations: Generation[] }>>(path, signal)).generations);
  }
  if (rows.length > 2 * MAX_WHOLE) rows = rows.filter((_, index) => (rows.length - index) % 2 === 1);
  kept.delete(job.name);
  kept.set(job.name, { identity, rows });
  for (const name of [...kept.keys()].slice(0, -MAX_KEPT)) kept.delete(name);
  return rows;
}
