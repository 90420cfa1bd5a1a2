import type { JSX } from "preact";
import type { ActivityView } from "../src/api.ts";
import { duration, FETCH_REASONS } from "../src/wording.ts";
import { plural, rate } from "./format.ts";
import { Empty } from "./notices.tsx";
import { events } from "./requests.ts";

/** Who is watching, and what is crossing the link. */
export function Activity({ watching, viewers, fetches, unreported }: ActivityView): JSX.Element {
  return (
    <div class="pair">
      <section class="panel">
        <h2>Watching</h2>
        {watching === 0 && <Empty>Nobody is watching.</Empty>}
        {watching > 0 && !viewers && (
          <Empty>
            {plural(watching, "viewer")}. Only operators see who.{" "}
            <button type="button" onClick={() => events.dispatchEvent(new Event("locked"))}>
              Sign in
            </button>
          </Empty>
        )}
        <ul class="activity">
          {viewers?.map(({ member, address, path, protocol, seconds, stalledSeconds, isStalling }) => (
            <li key={`${member} ${address} ${protocol} ${path}`}>
              {path} {isStalling && <span class="badge danger">stalling</span>}
              <p class="quiet">
                {address} · {protocol.toUpperCase()} from {member} · {duration(seconds)}
                {stalledSeconds > 0 && `, of which ${duration(stalledSeconds)} stalled`}
              </p>
            </li>
          ))}
        </ul>
        {unreported.length > 0 && <p class="quiet">No report from {unreported.join(", ")}.</p>}
      </section>
      <section class="panel">
        <h2>Being fetched</h2>
        {fetches.length === 0 && <Empty>No title is being fetched.</Empty>}
        <ul class="activity">
          {fetches.map(({ member, path, reason, bytesPerSecond }, i) => (
            <li key={`${member} ${path ?? i}`}>
              {path ?? "A title"}
              <p class="quiet">
                {FETCH_REASONS[reason] ?? reason} · {rate(bytesPerSecond)} to {member}
              </p>
            </li>
          ))}
        </ul>
      </section>
    </div>
  );
}
