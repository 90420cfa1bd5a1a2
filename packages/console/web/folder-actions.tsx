import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { OrderView } from "../src/api.ts";
import { bytes, plural } from "./format.ts";
import { act, request, toast } from "./requests.ts";

const DONE = { Prefetch: "Fetching", Pin: "Pinned", Unpin: "Unpinned", Purge: "Purged" };

/** Acts on folders and globs, once the operator has seen their size. */
export function FolderActions(): JSX.Element {
  const [text, setText] = useState("");
  const paths = text.split("\n").filter((line) => line.trim());
  const order = async (verb: string, done: string): Promise<void> => {
    const action = verb.toLowerCase();
    try {
      const { titles, sizeBytes } = await request<OrderView>(action, { paths, dryRun: true });
      const what = `${plural(titles, "title")}, ${bytes(sizeBytes)}`;
      if (confirm(`${verb} ${what}?`)) await act(action, { paths }, `${done} ${what}`);
    } catch (error) {
      toast((error as Error).message, true);
    }
  };
  return (
    <details class="panel">
      <summary>Folders and globs</summary>
      <textarea
        aria-label="Folders or globs, one on each line"
        placeholder="Biology/Week 1"
        rows={3}
        style={{ width: "100%", boxSizing: "border-box" }}
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
      />
      <div class="buttons">
        {Object.entries(DONE).map(([verb, done]) => (
          <button key={verb} type="button" disabled={paths.length === 0} onClick={() => order(verb, done)}>
            {verb} all
          </button>
        ))}
      </div>
    </details>
  );
}
