// trace.ts: reads a trace at a moment in time.
import type { Input, Shape, Trace, Vehicle } from "../types";

export interface Moment {
  frame: number;
  /** How far it is towards the next frame, from 0 to 1. */
  part: number;
}

export const lengthOf = (trace: Trace): number => trace.time_s[trace.time_s.length - 1];

export function momentAt({ time_s }: Trace, timeS: number): Moment {
  let frame = 0;
  for (let after = time_s.length; after - frame > 1;) {
    const middle = (frame + after) >> 1;
    if (time_s[middle] <= timeS) frame = middle;
    else after = middle;
  }
  const isLast = frame === time_s.length - 1;
  return { frame, part: isLast ? 0 : (timeS - time_s[frame]) / (time_s[frame + 1] - time_s[frame]) };
}

export function reading(vehicle: Vehicle, channel: string, frame: number): number | null {
  return vehicle.channels[channel][frame];
}

/** The frames at which a counter goes up. */
export function risesOf(values: number[]): number[] {
  return values.flatMap((value, frame) => (value > values[frame - 1] ? [frame] : []));
}

function between(from: Shape, to: Shape, part: number): Shape {
  const turn = Math.atan2(Math.sin(to[2] - from[2]), Math.cos(to[2] - from[2]));
  return [
    from[0] + part * (to[0] - from[0]),
    from[1] + part * (to[1] - from[1]),
    from[2] + part * turn,
    from[3],
    from[4],
    from[5],
  ];
}

/** The vehicle's outline, and then its trailers'. */
export function bodiesAt({ body, trailers, channels }: Vehicle, { frame, part }: Moment): Shape[] {
  const next = part > 0 ? frame + 1 : frame;
  const at = (i: number): Shape => [
    channels.x_m[i],
    channels.y_m[i],
    channels.heading_rad[i],
    body[3],
    body[4],
    body[5],
  ];
  return [between(at(frame), at(next), part), ...trailers.map((shapes) => between(shapes[frame], shapes[next], part))];
}

/** As sp_memberships in common/inference.c. */
export function memberships({ falls, triangle, rises }: Input, signed: number): number[] {
  const ramp = (zero: number, one: number) => Math.min(Math.max((Math.abs(signed) - zero) / (one - zero), 0), 1);
  return [
    ramp(falls[1], falls[0]),
    Math.min(ramp(triangle[0], triangle[1]), ramp(triangle[2], triangle[1])),
    ramp(rises[0], rises[1]),
  ];
}
