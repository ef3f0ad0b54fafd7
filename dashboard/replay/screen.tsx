// screen.tsx: a player that gets its runs from the server, and says so while it waits or fails.
import { get, jobPath } from "../api";
import { fill, h } from "../dom";
import { queryOf } from "../links";
import { empty, failure } from "../parts/widgets";
import type { Physics, Status, Trace } from "../types";
import { Player } from "./player";

export interface Showing {
  drivers: { label: string; chromosome: string }[];
  /** Without one, the first of the job's held-out runs. */
  seed?: number;
  physics?: Physics;
}

export class Screen {
  readonly element = (<div class="screen" />);
  private readonly player: Player;
  private readonly message = (<div class="message" />);
  private loading = new AbortController();
  /** What is on the screen, by its path: one side often stays while the other changes. */
  private traces = new Map<string, Trace>();

  constructor(
    private readonly job: Status,
    signal: AbortSignal,
    isDetailed: boolean,
  ) {
    this.player = new Player(signal, isDetailed);
    this.player.element.hidden = true;
    fill(this.element, this.message, this.player.element);
    signal.addEventListener("abort", () => this.loading.abort());
  }

  /** Resolves to the seed, if it came to be shown. */
  async show(showing: Showing): Promise<number | undefined> {
    if (this.job.physics === "external") {
      fill(
        this.message,
        empty("No replay", "An outside simulator drives this job, and reports only each run’s totals."),
      );
      return undefined;
    }
    this.loading.abort();
    const { signal } = (this.loading = new AbortController());
    const { drivers, seed, physics } = showing;
    const paths = drivers.map(
      ({ chromosome }) => `${jobPath(this.job.name)}/replay${queryOf({ chromosome, seed, physics })}`,
    );
    this.element.ariaBusy = "true";
    fill(this.message, this.player.element.hidden && <p class="waiting">Driving…</p>);
    try {
      const traces = await Promise.all(paths.map(async (path) => this.traces.get(path) ?? get<Trace>(path, signal)));
      signal.throwIfAborted();
      this.traces = new Map(paths.map((path, index) => [path, traces[index]]));
      fill(this.message);
      this.player.element.hidden = false;
      this.player.show(drivers.map(({ label }, index) => ({ label, trace: traces[index] })));
      return traces[0].seed;
    } catch (error) {
      if (!signal.aborted) {
        this.player.element.hidden = true;
        fill(
          this.message,
          failure(error, () => void this.show(showing)),
        );
      }
      return undefined;
    } finally {
      if (!signal.aborted) this.element.ariaBusy = "false";
    }
  }
}
