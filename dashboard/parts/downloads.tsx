// downloads.tsx: the menu that saves a rule base in any of its formats.
import { h } from "../dom";
import { icon } from "./icons";
import { messageOf, toast } from "./widgets";

const FORMATS = [
  ["c", "h", "C header"],
  ["csharp", "cs", "C# class"],
  ["json", "json", "JSON"],
  ["csv", "csv", "Spreadsheet"],
  ["text", "txt", "Plain tables"],
  ["triples", "triples.txt", "The paper’s triples"],
  ["fll", "fll", "fuzzylite"],
  ["fcl", "fcl", "Fuzzy Control Language"],
  ["fis", "fis", "MATLAB and Octave"],
];

function save(name: string, content: Blob): void {
  const url = URL.createObjectURL(content);
  (<a href={url} download={name} />).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export function downloadMenu(job: string, contentOf: (format: string) => Promise<Blob>): HTMLElement {
  const stem = job.replace(/[^\p{L}\p{N}_-]+/gu, "-");
  const close = () => (menu.open = false);
  const download = (format: string, extension: string) => {
    close();
    summary.focus();
    contentOf(format).then(
      (content) => save(`${stem}.${extension}`, new Blob([content], { type: "application/octet-stream" })),
      (error: unknown) => toast("error", messageOf(error)),
    );
  };
  const summary = <summary class="button">{icon("download")}Download rules</summary>;
  const menu = (
    <details class="menu" onkeydown={(event) => event.key === "Escape" && (close(), summary.focus())}>
      {summary}
      <div class="backdrop" onclick={close} />
      <ul>
        {FORMATS.map(([format, extension, label]) => (
          <li>
            <button data-format={format} onclick={() => download(format, extension)}>
              {label}
              <code>{format}</code>
            </button>
          </li>
        ))}
      </ul>
    </details>
  ) as HTMLDetailsElement;
  return menu;
}
