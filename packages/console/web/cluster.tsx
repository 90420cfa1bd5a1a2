import type { JSX } from "preact";
import type { ActivityView, ClusterView, MemberView } from "../src/api.ts";
import { duration, troubles } from "../src/wording.ts";
import { Activity } from "./activity.tsx";
import { bytes, percent, plural, rate } from "./format.ts";
import { Empty, Trouble } from "./notices.tsx";
import { act, useView } from "./requests.ts";
import { TitleMap } from "./title-map.tsx";
import { Traffic } from "./traffic.tsx";

export function Cluster(): JSX.Element {
  const { data, error } = useView<ClusterView>("cluster", 1000);
  const members = data?.members ?? [];
  const sum = (field: "viewers" | "usedBytes" | "capacityBytes" | "servedBytes" | "uplinkBytes"): number =>
    members.reduce((total, member) => total + member[field], 0);
  const { data: activity } = useView<ActivityView>("activity", 2000);
  const { servedBytes = sum("servedBytes"), uplinkBytes = sum("uplinkBytes") } = data?.totals ?? {};
  const saved = servedBytes > 0 ? percent(1 - uplinkBytes / servedBytes) : "–";
  const { link, down = [] } = data ?? {};
  return (
    <>
      <Trouble error={error} isStale={data !== undefined} />
      {!data && !error && <Empty>Loading…</Empty>}
      {data && (
        <>
          {troubles(data, activity?.stalling).map((text, i) => (
            <p class="trouble" key={i}>
              {text}
            </p>
          ))}
          <dl class="figures">
            <Figure name="Origin" value={originState(data)} note={`as seen by ${plural(members.length, "member")}`} />
            <Figure
              name="Link"
              value={data.linkBytesPerSecond === undefined ? "–" : rate(data.linkBytesPerSecond)}
              note={[
                link?.budget ? `of ${rate(link.budget)}` : "no budget",
                link && `${bytes(link.usedBytes)}${link.quotaBytes ? ` of ${bytes(link.quotaBytes)}` : ""} this month`,
              ]
                .filter(Boolean)
                .join(" · ")}
            />
            <Figure
              name="Uplink saved"
              value={saved}
              note={`${bytes(uplinkBytes)} fetched for ${bytes(servedBytes)} watched`}
            />
            <Figure
              name="Viewers"
              value={`${Math.max(activity?.watching ?? 0, activity?.unreported.length === 0 ? 0 : sum("viewers"))}`}
              note={`${activity?.stalling ?? 0} stalling`}
            />
            <Figure name="Cached" value={bytes(sum("usedBytes"))} note={`of ${bytes(sum("capacityBytes"))}`} />
            <Figure
              name="Planned titles"
              value={`${data.plan.titles}`}
              note={data.plan.madeMs ? `as of ${new Date(data.plan.madeMs).toLocaleTimeString()}` : "no plan yet"}
            />
          </dl>
          <div class="pair">
            <Traffic budget={link?.budget} />
            <section class="panel">
              <h2>Members</h2>
              <ul class="members">
                {down.map(({ id, silentSeconds }) => (
                  <li key={id}>
                    <div>
                      <b>{id}</b> <span class="badge danger">down</span>
                      <p class="quiet">last heard {duration(silentSeconds)} ago</p>
                    </div>
                    <button type="button" onClick={() => act("forget", { member: id }, `Forgot ${id}`)}>
                      Forget
                    </button>
                  </li>
                ))}
                {members.map((member) => (
                  <Member key={member.id} member={member} isDrained={data.draining.includes(member.id)} />
                ))}
              </ul>
            </section>
          </div>
          {activity && <Activity {...activity} />}
          <TitleMap members={members} />
        </>
      )}
    </>
  );
}

function originState({ members, origin }: ClusterView): string {
  if (members.length === 0 || !origin) return "Unknown";
  if (origin.unreachableFrom.length === members.length) return "Down";
  return origin.unreachableFrom.length + origin.awayFolders.length > 0 ? "Partly up" : "Up";
}

function Figure({ name, value, note }: { name: string; value: string; note: string }): JSX.Element {
  return (
    <div class="panel">
      <dt>{name}</dt>
      <dd>
        <strong>{value}</strong>
        <span class="quiet">{note}</span>
      </dd>
    </div>
  );
}

function Member({ member, isDrained }: { member: MemberView; isDrained: boolean }): JSX.Element {
  const { id, viewers, usedBytes, capacityBytes, soleBytes } = member;
  const isDone = member.draining && soleBytes === 0 && viewers === 0;
  const toggle = (): Promise<void> =>
    act(isDrained ? "undrain" : "drain", { member: id }, isDrained ? `${id} is back in service` : `Draining ${id}`);
  return (
    <li>
      <div>
        <b>{id}</b>{" "}
        {isDrained && <span class="badge">{isDone ? "drained" : `draining, ${bytes(soleBytes)} to move`}</span>}
        <meter value={usedBytes} max={capacityBytes} aria-label={`Disk of ${id}`} />
        <span class="quiet">
          {plural(viewers, "viewer")} · {bytes(usedBytes)} of {bytes(capacityBytes)}
        </span>
      </div>
      <button type="button" onClick={toggle}>
        {isDrained ? "Restore" : "Drain"}
      </button>
    </li>
  );
}
