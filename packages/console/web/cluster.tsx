import type { JSX } from "preact";
import type { ClusterView, MemberView } from "../src/api.ts";
import { bytes, percent, plural } from "./format.ts";
import { Empty, Trouble } from "./notices.tsx";
import { act, useView } from "./requests.ts";
import { TitleMap } from "./title-map.tsx";
import { Traffic } from "./traffic.tsx";

export function Cluster(): JSX.Element {
  const { data, error } = useView<ClusterView>("cluster", 1000);
  const members = data?.members ?? [];
  const sum = (field: "viewers" | "usedBytes" | "capacityBytes" | "servedBytes" | "uplinkBytes"): number =>
    members.reduce((total, member) => total + member[field], 0);
  const saved = sum("servedBytes") > 0 ? percent(1 - sum("uplinkBytes") / sum("servedBytes")) : "–";
  return (
    <>
      <Trouble error={error} isStale={data !== undefined} />
      {!data && !error && <Empty>Loading…</Empty>}
      {data && (
        <>
          <dl class="figures">
            <Figure
              name="Uplink saved"
              value={saved}
              note={`${bytes(sum("uplinkBytes"))} fetched for ${bytes(sum("servedBytes"))} watched`}
            />
            <Figure name="Viewers" value={`${sum("viewers")}`} note={`on ${plural(members.length, "member")}`} />
            <Figure name="Cached" value={bytes(sum("usedBytes"))} note={`of ${bytes(sum("capacityBytes"))}`} />
            <Figure
              name="Planned titles"
              value={`${data.plan.titles}`}
              note={data.plan.madeMs ? `as of ${new Date(data.plan.madeMs).toLocaleTimeString()}` : "no plan yet"}
            />
          </dl>
          <div class="pair">
            <Traffic />
            <section class="panel">
              <h2>Members</h2>
              {members.length === 0 && <Empty>No member is up.</Empty>}
              <ul class="members">
                {members.map((member) => (
                  <Member key={member.id} member={member} isDrained={data.draining.includes(member.id)} />
                ))}
              </ul>
            </section>
          </div>
          <TitleMap members={members} />
        </>
      )}
    </>
  );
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
