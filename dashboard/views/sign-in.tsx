// sign-in.tsx: asks for a token, where the server needs one.
import { hasToken, setToken } from "../api";
import { h, patch } from "../dom";
import { live } from "../live";
import { notice } from "../parts/widgets";
import { sentence } from "../words";

export function signInView(signal: AbortSignal): HTMLElement {
  const field = (<input id="token" type="password" autocomplete="current-password" required />) as HTMLInputElement;
  const problem = <div />;
  live.watch(signal, () => patch(problem, hasToken() && notice("error", sentence(live.trouble))));

  function onsubmit(event: Event): void {
    event.preventDefault();
    const pasted = field.value.trim();
    const token = /^\w+:\/\/([^@]+)@/.exec(pasted)?.[1] ?? pasted; // As admin.url and read.url have it.
    if (/^[!-~]+$/.test(token)) {
      setToken(token);
      live.connect();
    } else {
      patch(problem, notice("error", "That cannot be a token: it has spaces or unusual letters."));
    }
  }

  queueMicrotask(() => field.focus());
  return (
    <form class="card sign-in" onsubmit={onsubmit}>
      <h1>Sign in</h1>
      <p class="muted">
        This server needs a token. Among its secrets, <code>read.token</code> lets you watch, and{" "}
        <code>admin.token</code> lets you steer jobs too.
      </p>
      <label for="token">Token</label>
      {field}
      {problem}
      <button class="primary">Sign in</button>
    </form>
  );
}
