// player.tsx: plays runs on one seed side by side, on one clock.
import { fill, h, patch, valueOf } from "../dom";
import { type Icon, icon } from "../parts/icons";
import { choice } from "../parts/widgets";
import { onThemeChange } from "../theme";
import type { Side } from "../types";
import { type Framing, areaOfRuns } from "./camera";
import { instruments } from "./instruments";
import { Pane, type Shot } from "./pane";
import { TimePlot, inkOf } from "./plots";
import { lengthOf, momentAt, risesOf } from "./trace";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 8, 16];
const FRAMINGS: [Framing, string][] = [
  ["run", "Whole run"],
  ["follow", "Follow"],
  ["course", "Whole course"],
];
const LEAP_S = 5;
const MAX_MARKS = 200;

export class Player {
  readonly element: HTMLElement;
  private sides: Side[] = [];
  private panes: Pane[] = [];
  private dials: ReturnType<typeof instruments>[] = [];
  private readonly plots: TimePlot[] = [];
  private readonly shot: Shot = { timeS: 0, framing: "run", area: { x: 0, y: 0, width: 1, height: 1 }, vehicle: 0 };
  /** The times of the longest run's frames. */
  private timesS = [0];
  private speed = 4;
  /** The pending animation frame, while it plays. */
  private playing: number | null = null;

  private readonly stage = (<div class="sides" />);
  private readonly panel = (<div class="sides" />);
  private readonly toggle = (<button class="icon-button primary" onclick={() => this.play(this.playing === null)} />);
  private readonly marks = (<div class="marks" aria-hidden />);
  private readonly clock = (<output class="clock" aria-live="off" />);
  private readonly vehicles = (<span class="vehicles" />);
  private readonly scrubber = (
    <input type="range" min="0" step="any" aria-label="Time" oninput={(event) => this.seek(Number(valueOf(event)))} />
  ) as HTMLInputElement;

  /** A detailed one shows the controller's workings too. */
  constructor(
    signal: AbortSignal,
    private readonly isDetailed: boolean,
  ) {
    if (isDetailed) {
      const seek = (timeS: number) => this.seek(timeS);
      this.plots.push(new TimePlot("Speed, km/h", "speed_mps", 3.6, seek, signal));
      this.plots.push(new TimePlot("Steering, curvature in 1/m; left is up", "curvature_per_m", 1, seek, signal));
    }
    this.element = (
      <div
        class={`player${isDetailed ? " detailed" : ""}`}
        role="group"
        aria-label="Replay"
        tabindex="0"
        onkeydown={(event) => this.onKey(event)}
      >
        {this.stage}
        {this.transport()}
        {isDetailed && [key(), this.panel, <div class="sides">{this.plots.map((plot) => plot.element)}</div>]}
      </div>
    );
    const resizing = new ResizeObserver(() => this.draw());
    for (const part of [this.stage, ...this.plots.map((plot) => plot.element)]) resizing.observe(part);
    onThemeChange(signal, () => {
      this.panes.forEach((pane) => pane.map.restyle());
      this.choose(this.shot.vehicle);
    });
    signal.addEventListener("abort", () => {
      resizing.disconnect();
      this.play(false);
    });
  }

  /** Plays from the start; for a reader who wants no motion, it shows the end. */
  show(sides: Side[]): void {
    const traces = sides.map((side) => side.trace);
    this.sides = sides;
    this.timesS = traces.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a)).time_s;
    this.shot.area = areaOfRuns(traces);
    this.shot.timeS = this.endS;
    this.scrubber.max = `${this.endS}`;
    this.panes = sides.map((side, index) => new Pane(side, inkOf(index, sides)));
    this.dials = this.isDetailed ? traces.map((trace) => instruments(trace.rules)) : [];
    fill(
      this.stage,
      this.panes.map((pane) => pane.element),
    );
    fill(
      this.panel,
      this.dials.map((dials, index) => (
        <div style={`--ink: var(--${inkOf(index, sides)})`}>
          <h3 class="side-name">{sides[index].label}</h3>
          {dials.element}
        </div>
      )),
    );

    const numbers = traces[0].vehicles.map((_, index): [string, string] => [`${index}`, `Vehicle ${index + 1}`]);
    fill(this.vehicles, numbers.length > 1 && choice("Vehicle", numbers, "0", (index) => this.choose(Number(index))));
    this.element.dataset.seed = `${traces[0].seed}`;
    this.element.dataset.rules = traces.map((trace) => trace.rules.chromosome).join();
    this.choose(0);
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  private get endS(): number {
    return this.timesS[this.timesS.length - 1];
  }

  private transport(): HTMLElement {
    const stepper = (label: string, picture: Icon, by: number) => (
      <button class="icon-button" aria-label={label} title={label} onclick={() => this.step(by)}>
        {icon(picture)}
      </button>
    );
    const frame = (framing: string) => {
      this.shot.framing = framing as Framing;
      this.draw();
    };
    return (
      <div class="transport">
        {this.toggle}
        {stepper("Step back", "back", -1)}
        {stepper("Step forward", "forward", 1)}
        <div class="timeline">
          {this.marks}
          {this.scrubber}
        </div>
        {this.clock}
        {choice(
          "Speed",
          SPEEDS.map((speed) => [`${speed}`, `${speed}×`]),
          `${this.speed}`,
          (speed) => (this.speed = Number(speed)),
        )}
        {choice("View", FRAMINGS, this.shot.framing, frame)}
        {this.vehicles}
      </div>
    );
  }

  private choose(vehicle: number): void {
    if (this.sides.length === 0) return;
    this.shot.vehicle = vehicle;
    this.plots.forEach((plot) => plot.show(this.sides, vehicle));
    fill(
      this.marks,
      this.sides.map(({ trace }, index) =>
        risesOf(trace.vehicles[vehicle].channels.collisions)
          .slice(0, MAX_MARKS)
          .map((frame) => (
            <i style={`left: ${(100 * trace.time_s[frame]) / this.endS}%; color: var(--${inkOf(index, this.sides)})`}>
              ×
            </i>
          )),
      ),
    );
    this.draw();
  }

  private play(wanted: boolean): void {
    if (this.playing !== null) cancelAnimationFrame(this.playing);
    this.playing = null;
    this.toggle.title = this.toggle.ariaLabel = wanted ? "Pause" : "Play";
    patch(this.toggle, icon(wanted ? "pause" : "play"));
    if (!wanted) return;
    if (this.shot.timeS >= this.endS) this.shot.timeS = 0;
    let lastMs: number | undefined;
    const advance = (nowMs: number) => {
      const passedS = Math.min(nowMs - (lastMs ?? nowMs), 250) / 1000; // A hidden tab gets no frames.
      lastMs = nowMs;
      this.shot.timeS = Math.min(this.shot.timeS + this.speed * passedS, this.endS);
      this.draw();
      if (this.shot.timeS < this.endS) this.playing = requestAnimationFrame(advance);
      else this.play(false);
    };
    this.playing = requestAnimationFrame(advance);
  }

  private seek(timeS: number): void {
    this.play(false);
    this.shot.timeS = Math.min(Math.max(timeS, 0), this.endS);
    this.draw();
  }

  private step(by: number): void {
    const { timeS } = this.shot;
    const next = by > 0 ? this.timesS.find((each) => each > timeS) : this.timesS.filter((each) => each < timeS).pop();
    this.seek(next ?? timeS);
  }

  private onKey(event: KeyboardEvent): void {
    const move = (by: number) => () => (event.shiftKey ? this.seek(this.shot.timeS + by * LEAP_S) : this.step(by));
    const actions: Record<string, (() => void) | undefined> = {
      " ": () => this.play(this.playing === null),
      ArrowLeft: move(-1),
      ArrowRight: move(1),
      Home: () => this.seek(0),
      End: () => this.seek(this.endS),
    };
    const action = actions[event.key];
    const isTaken =
      event.target instanceof HTMLSelectElement || (event.key === " " && event.target instanceof HTMLButtonElement);
    if (action && !isTaken && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      action();
    }
  }

  private draw(): void {
    if (this.sides.length === 0) return;
    const { timeS, vehicle } = this.shot;
    this.panes.forEach((pane) => pane.draw(this.shot));
    this.dials.forEach((dials, index) => {
      const { trace } = this.sides[index];
      dials.show(trace.vehicles[vehicle], momentAt(trace, timeS).frame);
    });
    this.plots.forEach((plot) => plot.mark(timeS));
    this.scrubber.value = `${timeS}`;
    this.scrubber.ariaValueText = `${timeS.toFixed(1)} seconds`;
    this.scrubber.style.setProperty("--done", `${(100 * timeS) / this.endS}%`);
    patch(this.clock, `${timeS.toFixed(2)} s`);
  }
}

function key(): HTMLElement {
  return (
    <ul class="legend map-key">
      <li>
        <i class="key-waypoint" />
        waypoint
      </li>
      <li>
        <i class="key-obstacle" />
        obstacle
      </li>
      <li>
        <i class="key-sensed" />
        what it senses
      </li>
      <li>
        <i class="key-collision">×</i>collision
      </li>
      <li class="keys">
        <kbd>Space</kbd> plays, <kbd>←</kbd> <kbd>→</kbd> step, with <kbd>Shift</kbd> by {LEAP_S} s
      </li>
    </ul>
  );
}
