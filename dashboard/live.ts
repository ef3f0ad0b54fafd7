// live.ts: the server's present, kept current from its event stream.
// EventSource cannot send a token, so the stream is read with fetch.
import { ApiError, request } from "./api";
import type { Status } from "./types";

const SILENCE_MS = 8000; // The server speaks twice a second.
const RETRY_MS = [250, 500, 1000, 2000];
const RATE_WINDOW_MS = 5000;

interface Pulse {
  workers: number;
  slots: number;
  runs: number;
}

async function* eventsOf(response: Response): AsyncGenerator<[name: string, data: unknown][]> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader?.read(); part?.done === false; part = await reader?.read()) {
    const blocks = (rest + part.value).split("\n\n");
    rest = blocks.pop() ?? "";
    yield blocks.flatMap((block): [string, unknown][] => {
      const event = /^event: (\w+)\ndata: (.*)$/s.exec(block);
      return event ? [[event[1], JSON.parse(event[2])]] : [];
    });
  }
}

export class Live {
  link: "connecting" | "live" | "lost" | "signed_out" = "connecting";
  /** Why the link is lost, or the token refused. */
  trouble = "";
  /** Oldest first. */
  jobs = new Map<string, Status>();
  /** Counts the connections: what was fetched under an earlier one may no longer hold. */
  epoch = 0;
  mayChange = false;
  pulse: Pulse = { workers: 0, slots: 0, runs: 0 };

  private births = new Map<string, number>();
  private paces: { atMs: number; runs: number }[] = [];
  private readonly changes = new EventTarget();
  private connection = new AbortController();
  private retry = 0;
  private failures = 0;

  /** A browser allows a server only six connections, so a hidden tab gives its own up. */
  start(): void {
    document.addEventListener("visibilitychange", () => (document.hidden ? this.hangUp() : this.connect()));
    this.connect();
  }

  connect(): void {
    this.hangUp();
    const connection = (this.connection = new AbortController());
    this.listen(connection).catch((error: unknown) => {
      if (connection === this.connection) this.lose(error);
    });
  }

  /** Calls back now, and after each change until the signal. */
  watch(signal: AbortSignal, update: () => void): void {
    this.changes.addEventListener("change", update, { signal });
    update();
  }

  /** Takes a status from the reply to an action, which is ahead of the stream. */
  learn(status: Status): void {
    this.jobs.set(status.name, status);
    this.announce();
  }

  /** Goes up each time that a job loses this name. */
  birth(name: string): number {
    return this.births.get(name) ?? 0;
  }

  get runsPerSecond(): number {
    const first = this.paces[0];
    const last = this.paces.at(-1);
    return last && last.atMs > first.atMs + 200 ? (1000 * (last.runs - first.runs)) / (last.atMs - first.atMs) : 0;
  }

  private announce(): void {
    this.changes.dispatchEvent(new Event("change"));
  }

  private hangUp(): void {
    clearTimeout(this.retry);
    this.connection.abort();
    this.connection = new AbortController();
  }

  private async listen(connection: AbortController): Promise<void> {
    let watchdog = setTimeout(() => connection.abort(), SILENCE_MS);
    try {
      for await (const events of eventsOf(await request("events", { signal: connection.signal }))) {
        clearTimeout(watchdog);
        watchdog = setTimeout(() => connection.abort(), SILENCE_MS);
        for (const [name, data] of events) this.take(name, data);
        this.announce();
      }
    } finally {
      clearTimeout(watchdog);
    }
    throw new ApiError("the server closed the connection", 0);
  }

  private take(event: string, data: unknown): void {
    if (event === "hello") {
      this.mayChange = (data as { may_change: boolean }).may_change;
      this.paces = [];
    } else if (event === "jobs") {
      this.jobs = new Map((data as { jobs: Status[] }).jobs.map((job) => [job.name, job]));
      this.link = "live";
      this.failures = 0;
      this.epoch++;
    } else if (event === "job") {
      this.jobs.set((data as Status).name, data as Status);
    } else if (event === "gone") {
      const { name } = data as { name: string };
      this.jobs.delete(name);
      this.births.set(name, this.birth(name) + 1);
    } else if (event === "pulse") {
      const atMs = performance.now();
      this.pulse = data as Pulse;
      this.paces = [...this.paces.filter((pace) => atMs - pace.atMs < RATE_WINDOW_MS), { atMs, runs: this.pulse.runs }];
    }
  }

  private lose(error: unknown): void {
    const status = error instanceof ApiError ? error.status : 0;
    this.trouble = error instanceof ApiError ? error.message : "the server does not answer";
    this.link = status === 401 || status === 403 ? "signed_out" : "lost";
    if (this.link === "lost") {
      this.retry = setTimeout(() => this.connect(), RETRY_MS[Math.min(this.failures++, RETRY_MS.length - 1)]);
    }
    this.announce();
  }
}

export const live = new Live();

/**
 * Runs `load` now and as the server changes, but one at a time and at most once in `everyMs`.
 * Returns a way to run it again at once.
 */
export function follow(signal: AbortSignal, everyMs: number, load: () => Promise<void>): () => void {
  let busy = false;
  let again = false;
  let dueMs = 0;
  const run = () => {
    again = busy;
    if (busy || signal.aborted) return;
    busy = true;
    dueMs = performance.now() + everyMs;
    void load().finally(() => {
      busy = false;
      if (again) run();
    });
  };
  live.watch(signal, () => {
    if (!busy && live.link === "live" && performance.now() >= dueMs) run();
  });
  return run;
}
