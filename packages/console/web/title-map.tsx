import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { MemberView, TitlesView, TitleView } from "../src/api.ts";
import { bytes, percent } from "./format.ts";
import { Pages } from "./library.tsx";
import { Empty } from "./notices.tsx";
import { act, useView } from "./requests.ts";

const PAGE = 50;

/** Titles against members, with how much of each is held. */
export function TitleMap({ members }: { members: readonly MemberView[] }): JSX.Element {
  const [offset, setOffset] = useState(0);
  const { data } = useView<TitlesView>(`titles?cached&offset=${offset}&limit=${PAGE}`, 2000);
  return (
    <section class="panel">
      <h2>What is cached where</h2>
      {data?.total === 0 && <Empty>Nothing is cached yet. Play, pin or prefetch a title in the library.</Empty>}
      {data && data.total > 0 && (
        <div class="scroll">
          <table class="title-map">
            <thead>
              <tr>
                <th scope="col">Title</th>
                {members.map(({ id }) => (
                  <th scope="col" key={id}>
                    {id}
                  </th>
                ))}
                {["Viewings", "Popularity", "Copies planned", "Size", "Actions"].map((name) => (
                  <th scope="col" key={name}>
                    {name}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {data.titles.map((title) => (
                <Row key={title.path} title={title} members={members} />
              ))}
            </tbody>
          </table>
        </div>
      )}
      <Pages offset={offset} size={PAGE} total={data?.total ?? 0} onTurn={setOffset} />
    </section>
  );
}

function Row({ title, members }: { title: TitleView; members: readonly MemberView[] }): JSX.Element {
  const { path, pinned, sizeBytes, held, planned } = title;
  const purge = (): unknown => confirm(`Delete ${path} from every member?`) && act("purge", { path }, `Purged ${path}`);
  return (
    <tr>
      <th scope="row">
        {path.split(/(?<=\/)/).flatMap((step) => [step, <wbr key={step} />])}{" "}
        {pinned && <span class="badge">pinned</span>}
      </th>
      {members.map(({ id }) => {
        const share = Math.min(1, (held[id] ?? 0) / (sizeBytes || 1));
        return (
          <td key={id} data-label={id}>
            <span class="held" style={{ "--share": percent(share) }}>
              {share > 0 ? percent(share) : "–"}
            </span>
          </td>
        );
      })}
      <td data-label="Viewings">{title.viewings}</td>
      <td data-label="Popularity">{(100 * title.popularityIndex).toFixed(1)}%</td>
      <td data-label="Copies planned">{planned.length}</td>
      <td data-label="Size">{bytes(sizeBytes)}</td>
      <td>
        <button
          type="button"
          onClick={() => act(pinned ? "unpin" : "pin", { path }, `${pinned ? "Unpinned" : "Pinned"} ${path}`)}
        >
          {pinned ? "Unpin" : "Pin"}
        </button>{" "}
        <button type="button" class="danger" onClick={purge}>
          Purge
        </button>
      </td>
    </tr>
  );
}
