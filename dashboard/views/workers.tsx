// workers.tsx: who is connected and what each is doing, and who was turned away.
import { get } from "../api";
import { type Child, h, patch } from "../dom";
import { jobLink } from "../links";
import { follow, live } from "../live";
import { card, empty, failure, pager, table, tile } from "../parts/widgets";
import type { Paged, Worker } from "../types";
import { PHYSICS, count, duration, plural, sentence } from "../words";

const PAGE = 50;
const EVERY_MS = 900;
const BADGES: Record<string, string> = { driving: "running", stalled: "failed", leaving: "paused" };
const COLUMNS: [string, string?][] = [
  ["Worker", "name"],
  ["Host", "wide"],
  ["State"],
  ["Task", "task"],
  ["Slots", "number wide"],
  ["Runs a second", "number"],
  ["Runs", "number wide"],
  ["Last heard", "number wide"],
];

interface Refusal {
  name: string;
  host: string | null;
  reason: string;
}

const pace = (runsPerS: number): string => (runsPerS < 10 ? runsPerS.toFixed(1) : count(runsPerS));

function taskOf({ tasks }: Worker): Child {
  if (tasks.length === 0) return <span class="muted">none</span>;
  const [{ job, runs, physics, is_check }] = tasks;
  const more = tasks.length > 1 ? `, and ${plural(tasks.length - 1, "more task")}` : "";
  return [
    <a href={jobLink(job)}>{job}</a>,
    <span class="muted">
      {" "}
      {is_check && "checking "}
      {plural(runs, `${PHYSICS[physics]} run`)}
      {more}
    </span>,
  ];
}

function row(worker: Worker): HTMLElement {
  return (
    <tr>
      <th scope="row">
        {worker.name}
        {worker.simulator !== null && <span class="muted"> offers {worker.simulator}</span>}
      </th>
      <td>{worker.host}</td>
      <td>
        <span class={`badge ${BADGES[worker.state] ?? ""}`}>{worker.state}</span>
      </td>
      <td>{taskOf(worker)}</td>
      <td>{count(worker.slots)}</td>
      <td>{worker.runs_per_s === null ? "–" : pace(worker.runs_per_s)}</td>
      <td>{count(worker.runs)}</td>
      <td>{duration(worker.last_heard_s)} ago</td>
    </tr>
  );
}

function refusals(turnedAway: Refusal[]): Child {
  const rows = turnedAway.map(({ name, host, reason }) => (
    <tr>
      <th scope="row">{name}</th>
      <td>{host}</td>
      <td>{sentence(reason)}</td>
    </tr>
  ));
  return (
    rows.length > 0 &&
    card("Turned away", null, table("Workers turned away", [["Worker", "name"], ["Host"], ["Why", "prose"]], rows))
  );
}

export function workersView(signal: AbortSignal): HTMLElement {
  const tiles = <dl class="tiles" />;
  const list = <div />;
  const refused = <div />;
  let offset = 0;

  function go(to: number): void {
    offset = to;
    refresh();
  }

  const refresh = follow(signal, EVERY_MS, async () => {
    try {
      const page = await get<Paged<{ workers: Worker[]; turned_away: Refusal[] }>>(
        `workers?offset=${offset}&limit=${PAGE}`,
        signal,
      );
      const none = empty(
        "No worker is connected",
        "Workers dial the server, and need no open port of their own.",
        <code>steerpool-worker --server HOST:PORT</code>,
      );
      patch(list, page.total > 0 ? table("Workers", COLUMNS, page.workers.map(row)) : none, pager(page, go));
      patch(refused, refusals(page.turned_away));
    } catch (error) {
      patch(list, failure(error, refresh));
    }
  });
  live.watch(signal, () => {
    const { workers, slots, runs } = live.pulse;
    patch(
      tiles,
      tile("Workers", count(workers), "connected now"),
      tile("Slots", count(slots), "each drives on one core"),
      tile("Runs a second", pace(live.runsPerSecond), "over the last 5 s"),
      tile("Runs driven", count(runs), "since the server started"),
    );
  });
  return (
    <div class="stack">
      <header class="heading">
        <h1>Workers</h1>
      </header>
      {tiles}
      {card("Connected", null, list)}
      {refused}
    </div>
  );
}
