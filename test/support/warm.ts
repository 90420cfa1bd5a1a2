import type { Cluster } from "./cluster.ts";
import { metric } from "./covey.ts";
import { ask, mediaUrl, watch } from "./http.ts";
import { expect } from "./running-test.ts";

/** Has the first member fetch a title, and returns a member that then holds none of it. */
export async function warm(cluster: Cluster, path: string, signature = "") {
  const [first, ...others] = cluster.members;
  const fetched = () => Promise.all(others.map((member) => metric(member, "covey_uplink_bytes_total")));
  const before = await fetched();
  const signed = ({ http }) => ({ http: http + signature });
  await watch(signed(first), path);
  await expect.poll(async () => (await cluster.placed(path))?.cachedBy).toContain(first.id);

  // The title's home keeps a copy too, which it may not have stored or reported yet.
  const after = await fetched();
  for (const member of others.filter((_, i) => after[i] === before[i])) {
    const { headers } = await ask(`${mediaUrl(signed(member), path)}?via=test`, {}, "HEAD");
    if (`${headers["cache-status"]}`.endsWith("fwd=miss")) return member;
  }
  throw new Error(`every member holds some of ${path}`);
}
