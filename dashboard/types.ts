// types.ts: what the server sends, as far as the pages read it. docs/openapi.json is the reference.

export type Physics = "ode" | "kinematic" | "external";

export interface Score {
  chromosome: string;
  fitness: number | null;
  stderr: number | null;
  runs: number;
  physics: Physics;
  speed_kmh: number | null;
  collisions_per_km: number | null;
  arrivals_per_run: number | null;
  individual?: number;
}

export interface Status {
  name: string;
  state: "running" | "paused" | "finished" | "cancelled" | "failed";
  reason: string | null;
  stage: string;
  physics: Physics;
  generations: number;
  runs: number;
  seconds: number;
  seconds_left: number | null;
  progress: number | null;
  slots: number;
  best: Score | null;
  champion: Score | null;
  baseline: Score | null;
  notes: string[];
  advice: string | null;
}

export interface Spec {
  start: string;
  seed: number;
  vehicle: { name?: string };
  course: { name?: string } | unknown[];
  controller: { name?: string };
  search: { strategy?: string };
}

export interface Generation {
  generation: number;
  runs: number;
  best: Score | null;
  pool_mean: number | null;
}

export interface Individual extends Score {
  id: number;
  generation: number;
  origin: string;
  parents: number[];
  state: "driving" | "scored" | "failed";
  rank: number | null;
  runs_planned: number;
  failure: string | null;
}

export interface Run {
  run: number;
  seed: number;
  fitness: number | null;
  failure: string | null;
}

export interface Worker {
  name: string;
  host: string;
  slots: number;
  simulator: string | null;
  state: string;
  tasks: { job: string; physics: Physics; runs: number; is_check: boolean }[];
  runs: number;
  runs_per_s: number | null;
  last_heard_s: number;
}

export type Paged<Lists> = Lists & { total: number; offset: number; limit: number };

export interface Input {
  sets: string[];
  falls: number[];
  triangle: number[];
  rises: number[];
}

export interface Table {
  name: string;
  rows: string;
  columns: string;
  effect: string;
  levels: string[];
}

/** A rule base with its controller, as the json format has it. */
export interface Rules {
  job: string;
  chromosome: string;
  inputs: Record<string, Input>;
  tables: Table[];
}

export type Shape = [x: number, y: number, angle: number, halfLength: number, halfWidth: number, radius: number];

export interface Terrain {
  columns: number;
  rows: number;
  corner_m: number[];
  cell_m: number[];
  z_m: number[];
}

export interface Scene {
  origin_m: number[];
  size_m: number[];
  reach_m: number;
  sight_m: number;
  top_speed_kmh: number;
  shapes: Shape[];
  posts: number;
  post_moves: { time_s: number; post: number; shape: Shape }[];
  terrain: Terrain | null;
}

export interface Vehicle {
  body: Shape;
  trailers: Shape[][];
  /** Those of the obstacle hold null while none is sensed: read them with reading(). */
  channels: Record<string, number[]>;
}

export interface Trace {
  seed: number;
  physics: Physics;
  rules: Rules;
  fitness: number | null;
  totals: { ending: string };
  failure: string | null;
  scene: Scene;
  time_s: number[];
  vehicles: Vehicle[];
}

/** One of the runs that a player shows side by side. */
export interface Side {
  label: string;
  trace: Trace;
}
