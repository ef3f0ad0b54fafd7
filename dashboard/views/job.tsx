// job.tsx: the frame around a job's tabs: its name, its state and what can be done with it.
import { get, jobPath, request } from "../api";
import { fill, h, patch } from "../dom";
import { groupLink, groupOf, jobLink } from "../links";
import { live } from "../live";
import { downloadMenu } from "../parts/downloads";
import { describeSpec, jobNotices } from "../parts/scores";
import { specListing } from "../parts/spec";
import { card, empty, failure, stateBadge } from "../parts/widgets";
import type { Rules, Spec, Status } from "../types";
import { endButton, pauseButton } from "./actions";
import { editorTab } from "./editor";
import { progressOf } from "./jobs";
import { overviewTab } from "./overview";
import { poolTab } from "./pool";
import { replayTab } from "./replay";

/** What every tab of a job is given. */
export interface JobContext {
  name: string;
  /** The latest that is known. */
  status: () => Status;
  spec: Spec;
  /** For its controller: the digits are those of the moment when it was fetched. */
  rules: Rules;
  query: URLSearchParams;
  signal: AbortSignal;
}

const TABS: [path: string, label: string, open: (job: JobContext) => HTMLElement][] = [
  ["", "Overview", overviewTab],
  ["replay", "Replay", replayTab],
  ["rules", "Edit rules", editorTab],
  ["pool", "Gene pool", poolTab],
  ["settings", "Settings", ({ spec }) => card("The stored job", "with every default filled in", specListing(spec))],
];

function frame(job: JobContext, tab: string): HTMLElement[] {
  const { name, signal } = job;
  const group = groupOf(name);
  const state = <span class="state" />;
  const actions = <span class="buttons" />;
  const notices = <div class="stack" />;
  live.watch(signal, () => {
    const status = job.status();
    patch(state, stateBadge(status.state), status.state === "running" && progressOf(status));
    patch(actions, pauseButton(status), endButton(status));
    patch(notices, jobNotices(status));
  });
  const download = async (format: string) => (await request(`${jobPath(name)}/best?format=${format}`)).blob();
  const [path, , open] = TABS.find(([each]) => each === tab) ?? TABS[0];
  return [
    <header class="heading">
      <div>
        <div class="title">
          <h1>
            {group
              ? [
                  <a class="crumb" href={groupLink(group)}>
                    {group}
                  </a>,
                  name.slice(group.length + 1),
                ]
              : name}
          </h1>
          {state}
        </div>
        <p class="subtitle">{describeSpec(job.status(), job.spec)}</p>
      </div>
      <div class="buttons">
        {actions}
        {downloadMenu(name, download)}
      </div>
    </header>,
    <nav class="tabs" aria-label="Views of the job">
      {TABS.map(([each, label]) => (
        <a href={jobLink(name, each)} aria-current={each === path ? "page" : undefined}>
          {label}
        </a>
      ))}
    </nav>,
    notices,
    open(job),
  ];
}

/** It opens anew when the name passes to another job, and tries again after a failure. */
export function jobView(name: string, tab: string, query: URLSearchParams, viewSignal: AbortSignal): HTMLElement {
  const element = <div class="stack" />;
  let opened = new AbortController();
  let openedFor = "";
  let hasFailed = false;
  viewSignal.addEventListener("abort", () => opened.abort());

  async function open(): Promise<void> {
    opened.abort();
    const { signal } = (opened = new AbortController());
    hasFailed = false;
    if (!live.jobs.has(name)) {
      fill(
        element,
        <section class="card">
          {empty("No such job", ["This server has no job named “", name, "”. ", <a href="#/">See all jobs</a>])}
        </section>,
      );
      return;
    }
    try {
      const [stored, rules] = await Promise.all([
        get<Status & { spec: Spec }>(`${jobPath(name)}?spec=true`, signal),
        get<Rules>(`${jobPath(name)}/best`, signal),
      ]);
      signal.throwIfAborted();
      fill(
        element,
        frame({ name, status: () => live.jobs.get(name) ?? stored, spec: stored.spec, rules, query, signal }, tab),
      );
    } catch (error) {
      if (signal.aborted) return;
      hasFailed = true;
      fill(
        element,
        failure(error, () => void open()),
      );
    }
  }

  let epoch = live.epoch;
  live.watch(viewSignal, () => {
    const now = `${live.jobs.has(name)} ${live.birth(name)}`;
    if (now !== openedFor || (hasFailed && epoch !== live.epoch)) void open();
    openedFor = now;
    epoch = live.epoch;
  });
  return element;
}
