// icons.tsx: the few pictures of the pages, on a grid of 16.
import { h } from "../dom";

const PATHS = {
  play: "M5 3v10l8-5z",
  pause: "M5.5 3v10M10.5 3v10",
  back: "M4 3.5v9M12 3.5v9L6.5 8z",
  forward: "M12 3.5v9M4 3.5v9L9.5 8z",
  plus: "M8 3v10M3 8h10",
  download: "M8 2.5v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  check: "M3.5 8.5l3 3 6-7",
  cross: "M4 4l8 8M12 4l-8 8",
  alert: "M8 3v6M8 12.5v.01",
  dot: "M8 5.5a2.5 2.5 0 100 5 2.5 2.5 0 000-5z",
  light:
    "M8 5.5a2.5 2.5 0 100 5 2.5 2.5 0 000-5zM8 1v1.5M8 13.5V15M1 8h1.5M13.5 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1",
  dark: "M13.5 9.5A5.8 5.8 0 016.5 2.5a5.8 5.8 0 107 7z",
  folder: "M2 4h4l1.5 1.5H14V13H2z",
};

export type Icon = keyof typeof PATHS;

export function icon(name: Icon): HTMLElement {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}

export function logo(): HTMLElement {
  return (
    <svg class="logo" viewBox="0 0 32 32" aria-hidden>
      <rect width="32" height="32" rx="8" />
      <circle cx="16" cy="16" r="9" />
      <path d="M7.5 15q8.5-2.5 17 0M16 14.5V25" />
    </svg>
  );
}
