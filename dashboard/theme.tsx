// theme.tsx: light or dark: the system's choice, until the reader makes one.
import { h, patch } from "./dom";
import { icon } from "./parts/icons";

const KEY = "steerpool.theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const changes = new EventTarget();

/** A browser may refuse storage, as it does to a page in a mail viewer. */
function stored(choice?: string): string | null {
  try {
    if (choice !== undefined) localStorage.setItem(KEY, choice);
    return localStorage.getItem(KEY);
  } catch {
    return choice ?? null;
  }
}

function apply(choice = stored()): void {
  document.documentElement.dataset.theme = choice ?? (system.matches ? "dark" : "light");
  changes.dispatchEvent(new Event("change"));
}

export function startTheme(): void {
  system.addEventListener("change", () => apply());
  apply();
}

export const isDark = (): boolean => document.documentElement.dataset.theme === "dark";

export function onThemeChange(signal: AbortSignal, redraw: () => void): void {
  changes.addEventListener("change", redraw, { signal });
}

/** A colour of styles/theme.css, for a canvas. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export function translucent(hex: string, opacity: number): string {
  return (
    hex +
    Math.round(255 * opacity)
      .toString(16)
      .padStart(2, "0")
  );
}

export function themeButton(): HTMLElement {
  const other = () => (isDark() ? "light" : "dark");
  const button = <button class="icon-button" id="theme" onclick={() => apply(stored(other()))} />;
  const draw = () => {
    button.title = button.ariaLabel = `Use the ${other()} theme`;
    patch(button, icon(other()));
  };
  changes.addEventListener("change", draw);
  draw();
  return button;
}
