// pane.tsx: one side of a player: a map, with how its run stands.
import { h, patch } from "../dom";
import type { Side } from "../types";
import { decimal, plural, sentence, spaced } from "../words";
import { type Area, type Framing, areaAround, areaOfCourse } from "./camera";
import { RunMap } from "./map";
import { bodiesAt, lengthOf, momentAt } from "./trace";

const ENDINGS: Record<string, string> = {
  time_up: "",
  rolled: "Rolled over",
  stuck: "Stuck",
  arrived: "Arrived",
  left_course: "Left the course",
};

export interface Shot {
  timeS: number;
  framing: Framing;
  /** What the framing "run" shows. */
  area: Area;
  vehicle: number;
}

export class Pane {
  readonly element: HTMLElement;
  readonly map: RunMap;
  private readonly tally = (<p class="tally" />);
  private readonly ending = (<p class="ending" />);

  constructor(
    readonly side: Side,
    ink: "accent" | "baseline",
  ) {
    const { label, trace } = side;
    this.map = new RunMap(trace, ink);
    this.map.canvas.role = "img";
    this.map.canvas.ariaLabel = `${label}: the run from above`;
    this.element = (
      <div class="pane" style={`--ink: var(--${ink})`}>
        <header>
          <h3>{label}</h3>
          <span class="run-fitness">
            this run <b>{decimal(trace.fitness, 3)}</b>
          </span>
        </header>
        <div class="map">
          {this.map.canvas}
          {this.ending}
        </div>
        {this.tally}
      </div>
    );
  }

  draw({ timeS, framing, area, vehicle }: Shot): void {
    const { trace } = this.side;
    const moment = momentAt(trace, timeS);
    const [[x, y]] = bodiesAt(trace.vehicles[vehicle], moment);
    this.map.draw(
      timeS,
      framing === "follow" ? areaAround(x, y, trace) : framing === "course" ? areaOfCourse(trace) : area,
      vehicle,
    );

    const now = (channel: string) => trace.vehicles[vehicle].channels[channel][moment.frame];
    const parts = [
      `${Math.abs(3.6 * now("speed_mps")).toFixed(trace.scene.top_speed_kmh < 10 ? 1 : 0)} km/h`,
      plural(now("arrivals"), "arrival"),
      plural(now("collisions"), "collision"),
    ];
    patch(
      this.tally,
      parts.map((part) => <span>{part}</span>),
    );
    const { ending } = trace.totals;
    const why = trace.failure === null ? (ENDINGS[ending] ?? spaced(ending)) : sentence(trace.failure);
    patch(this.ending, timeS >= lengthOf(trace) && why !== "" && why);
  }
}
