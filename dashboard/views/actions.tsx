// actions.tsx: the buttons that pause, resume, cancel and delete a job.
import { jobPath, send } from "../api";
import { type Child, h } from "../dom";
import { live } from "../live";
import { icon } from "../parts/icons";
import { confirm, messageOf, toast } from "../parts/widgets";
import type { Status } from "../types";

const complain = (error: unknown) => toast("error", messageOf(error));

function act(job: Status, action: string): void {
  send<Status>("POST", `${jobPath(job.name)}/${action}`).then((status) => live.learn(status), complain);
}

async function cancel(job: Status): Promise<void> {
  const consequence = "It cannot be resumed afterwards. Its gene pool and its best rules stay.";
  if (await confirm(`Cancel ${job.name}?`, consequence, "Cancel the job")) act(job, "cancel");
}

async function remove(job: Status): Promise<void> {
  if (
    await confirm(`Delete ${job.name}?`, "Its gene pool, its mileage and its champion go for good.", "Delete the job")
  ) {
    await send("DELETE", jobPath(job.name)).then(() => (location.hash = "#/"), complain);
  }
}

export function pauseButton(job: Status, isSmall = false): Child {
  const runs = job.state === "running";
  const label = runs ? "Pause" : "Resume";
  return (
    live.mayChange &&
    (runs || job.state === "paused" || job.state === "failed") && (
      <button
        class={isSmall ? "icon-button" : undefined}
        title={label}
        aria-label={`${label} ${job.name}`}
        onclick={() => act(job, label.toLowerCase())}
      >
        {icon(runs ? "pause" : "play")}
        {!isSmall && label}
      </button>
    )
  );
}

export function endButton(job: Status): Child {
  const isOver = job.state === "finished" || job.state === "cancelled";
  return (
    live.mayChange && (
      <button data-key={isOver ? "delete" : "cancel"} onclick={() => void (isOver ? remove : cancel)(job)}>
        {isOver ? "Delete" : "Cancel"}
      </button>
    )
  );
}
