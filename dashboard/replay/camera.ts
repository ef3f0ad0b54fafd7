// camera.ts: which part of the ground a map shows.
import type { Trace } from "../types";

export type Framing = "run" | "follow" | "course";

/** A rectangle on the ground that must be seen whole. */
export interface Area {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** One area for all the runs, so that maps side by side can be compared. */
export function areaOfRuns(traces: Trace[]): Area {
  const vehicles = traces.flatMap((trace) => trace.vehicles);
  const span = (channel: string) => {
    const values = vehicles.flatMap(({ channels }) => channels[channel]);
    const low = values.reduce((a, b) => Math.min(a, b));
    const high = values.reduce((a, b) => Math.max(a, b));
    return [(low + high) / 2, 1.06 * (high - low) + traces[0].scene.sight_m];
  };
  const [x, width] = span("x_m");
  const [y, height] = span("y_m");
  return { x, y, width, height };
}

export function areaOfCourse({ scene: { origin_m, size_m } }: Trace): Area {
  const [width, height] = size_m;
  return { x: origin_m[0] + width / 2, y: origin_m[1] + height / 2, width: 1.05 * width, height: 1.05 * height };
}

export function areaAround(x: number, y: number, { scene }: Trace): Area {
  return { x, y, width: 2.4 * scene.sight_m, height: 2.4 * scene.sight_m };
}
