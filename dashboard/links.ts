// links.ts: the addresses of the views. They live in the fragment, which never leaves the browser.

export type Query = Record<string, string | number | undefined>;

export function queryOf(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  const text = new URLSearchParams(given.map(([name, value]) => [name, `${value}`])).toString();
  return text && `?${text}`;
}

export function jobLink(name: string, tab = "", query: Query = {}): string {
  return `#/jobs/${encodeURIComponent(name)}${tab && `/${tab}`}${queryOf(query)}`;
}

export const groupLink = (name: string): string => `#/groups/${encodeURIComponent(name)}`;

/** The part of a job's name before its first slash, or "". */
export const groupOf = (name: string): string => name.slice(0, Math.max(name.indexOf("/"), 0));

export function currentPlace(): { path: string[]; query: URLSearchParams } {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  try {
    return { path: path.split("/").map(decodeURIComponent), query: new URLSearchParams(query) };
  } catch {
    return { path: [path], query: new URLSearchParams() };
  }
}

/** Makes the address tell what is shown, without opening the view anew. */
export function remember(link: string): void {
  history.replaceState(null, "", link);
}
