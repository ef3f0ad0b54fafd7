// api.ts: requests to the server. The token travels only in a header, and lasts as long as the tab.

const TOKEN_KEY = "steerpool.token";

export class ApiError extends Error {
  constructor(
    message: string,
    /** 0 when the server did not answer. */
    readonly status: number,
    readonly field?: string,
  ) {
    super(message);
  }
}

export const hasToken = (): boolean => sessionStorage.getItem(TOKEN_KEY) !== null;

export function setToken(token: string | null): void {
  if (token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, token);
}

export const jobPath = (name: string): string => `jobs/${encodeURIComponent(name)}`;

async function failureOf(response: Response): Promise<ApiError> {
  const body = (await response.json().catch(() => null)) as { error?: { message: string; field?: string } } | null;
  const message = body?.error?.message ?? `the server answered with status ${response.status}`;
  return new ApiError(message, response.status, body?.error?.field);
}

/** The path is relative, so that a proxy may serve the dashboard below a prefix. */
export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const headers = token === null ? undefined : { Authorization: `Bearer ${token}` };
  const response = await fetch(`api/v1/${path}`, { ...init, headers }).catch(() => {
    throw new ApiError("the server does not answer", 0);
  });
  if (!response.ok) throw await failureOf(response);
  return response;
}

export async function get<Answer>(path: string, signal?: AbortSignal): Promise<Answer> {
  return (await (await request(path, { signal })).json()) as Answer;
}

export async function send<Answer>(method: "POST" | "DELETE", path: string, body?: string): Promise<Answer> {
  return (await (await request(path, { method, body })).json()) as Answer;
}
