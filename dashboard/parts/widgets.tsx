// widgets.tsx: the small pieces that every view is made of.
import { type Child, h, valueOf } from "../dom";
import type { Status } from "../types";
import { count, sentence } from "../words";
import { type Icon, icon } from "./icons";

const TOAST_MS = 6000;
const STATE_ICONS: Record<Status["state"], Icon> = {
  running: "dot",
  paused: "pause",
  finished: "check",
  cancelled: "cross",
  failed: "alert",
};

export function stateBadge(state: Status["state"]): HTMLElement {
  return (
    <span class={`badge ${state}`}>
      {icon(STATE_ICONS[state])}
      {state}
    </span>
  );
}

export function meter(share: number, label: string): HTMLElement {
  const percent = Math.round(100 * share);
  return (
    <span class="meter" role="progressbar" aria-label={label} aria-valuenow={percent}>
      <span style={`width: ${percent}%`} />
    </span>
  );
}

export function card(title: Child, aside: Child, ...body: Child[]): HTMLElement {
  return (
    <section class="card">
      <header>
        <h2>{title}</h2>
        <div class="aside">{aside}</div>
      </header>
      {body}
    </section>
  );
}

export function tile(label: Child, value: Child, note: Child): HTMLElement {
  return (
    <div class="tile">
      <dt>{label}</dt>
      <dd class="value">{value}</dd>
      <dd class="note">{note}</dd>
    </div>
  );
}

export function empty(title: string, ...advice: Child[]): HTMLElement {
  return (
    <div class="empty">
      <h3>{title}</h3>
      {advice.map((line) => (
        <p>{line}</p>
      ))}
    </div>
  );
}

export function notice(kind: "info" | "error", ...text: Child[]): HTMLElement {
  return (
    <div class={`notice ${kind}`} role={kind === "error" ? "alert" : "status"}>
      {text}
    </div>
  );
}

export function messageOf(error: unknown): string {
  return sentence(error instanceof Error ? error.message : String(error));
}

export function failure(error: unknown, retry?: () => void): HTMLElement {
  return notice("error", <span>{messageOf(error)}</span>, retry && <button onclick={retry}>Try again</button>);
}

/** A column is its heading, and the classes of its cells: "number", and "wide" or "wider" for large screens only. */
export function table(label: string, columns: [Child, string?][], rows: HTMLElement[]): HTMLElement {
  for (const row of rows) {
    columns.forEach(([, kind], index) => kind && row.children[index]?.classList.add(...kind.split(" ")));
  }
  return (
    <div class="scroller" role="region" aria-label={label} tabindex="0">
      <table class="list">
        <thead>
          <tr>
            {columns.map(([title, kind]) => (
              <th scope="col" class={kind}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{rows}</tbody>
      </table>
    </div>
  );
}

export function pager(page: { total: number; offset: number; limit: number }, go: (offset: number) => void): Child {
  const { total, offset, limit } = page;
  const last = Math.max(Math.ceil(total / limit) - 1, 0) * limit;
  // A disabled button would drop the keyboard's focus on reaching an end.
  const button = (label: string, to: number) => (
    <button aria-disabled={to === offset} onclick={() => go(to)}>
      {label}
    </button>
  );
  return (
    (total > limit || offset > 0) && (
      <nav class="pager" aria-label="Pages">
        <span>
          {count(Math.min(offset + 1, total))}–{count(Math.min(offset + limit, total))} of {count(total)}
        </span>
        {button("First", 0)}
        {button("Previous", Math.max(offset - limit, 0))}
        {button("Next", Math.min(offset + limit, last))}
        {button("Last", last)}
      </nav>
    )
  );
}

export function choice(
  label: string,
  options: [value: string, text: string][],
  chosen: string,
  choose: (value: string) => void,
): HTMLElement {
  return (
    <select aria-label={label} title={label} onchange={(event) => choose(valueOf(event))}>
      {options.map(([value, text]) => (
        <option value={value} selected={value === chosen}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function toast(kind: "info" | "error", text: string): void {
  document.querySelector(".toast")?.remove();
  const shown = document.body.appendChild(<div class="toast">{notice(kind, text)}</div>);
  setTimeout(() => shown.remove(), TOAST_MS);
}

export function confirm(question: string, consequence: string, action: string): Promise<boolean> {
  const dialog = (
    <dialog aria-label={question}>
      <h2>{question}</h2>
      <p>{consequence}</p>
      <div class="buttons">
        <button onclick={() => dialog.close()}>Keep it</button>
        <button class="danger" onclick={() => dialog.close("yes")}>
          {action}
        </button>
      </div>
    </dialog>
  ) as HTMLDialogElement;
  document.body.appendChild(dialog).showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
