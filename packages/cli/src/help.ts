import { type Command, Help, type HelpConfiguration, Option } from "commander";

/** Headings in their order, each with a pattern for the names under it. A name goes under the first that it matches. */
type Groups = readonly (readonly [heading: string, names: RegExp])[];

const COMMAND_GROUPS: Groups = [
  ["Run a site:", /^(up|origin|head|member)$/],
  ["See how it is doing:", /^(status|ls|search|doctor)$/],
  ["Choose what it keeps:", /^(prefetch|pin|unpin|purge|seed)$/],
  ["Look after it:", /^(drain|budget|quota|sign)$/],
  ["Try things out, with no site:", /^(simulate|plan)$/],
];

const FLAG_GROUPS: Groups = [
  ["Common flags:", /^(library|origin|nats|redis|members|data-dir|cache-size|uplink-limit|host|config|help)$/],
  ["The library:", /^(mount|rescan|upstream|s3|source|renditions)/],
  ["The uplink:", /^(uplink|fill|stage)|budget|quota/],
  ["What is cached:", /^(block-size|replacement|period|history|policy|replicas)$/],
  ["The cluster:", /^(id|id-prefix|cluster|lease|redirect)$/],
  ["Addresses and ports:", /^advertise|^(any|http|rtsp|rtp|grpc|admin)-port$/],
  ["Access and TLS:", /^(tls|rtsp)-|-(cert|key|ca|token)$/],
  ["Limits:", /^max-|^(request-rate|session-timeout|shutdown-grace)$/],
  ["Broadcast and multicast:", /^(broadcast|multicast)/],
  ["Logs and output:", /(^|-)log(-|$)|^json$/],
];

/** A list no longer than this is read more easily whole. */
const FEW_FLAGS = 20;
const FEW_COMMANDS = 6;
const MAX_TERM_WIDTH = 34;

/** Groups commands and flags by task. Whatever no group names is listed last. */
export const GROUPED_HELP: HelpConfiguration = {
  groupItems<Item extends Command | Option>(_: Item[], items: Item[]): Map<string, Item[]> {
    if (items[0] instanceof Option)
      return items.length > FEW_FLAGS ? grouped(items, FLAG_GROUPS, "Other flags:") : new Map([["Flags:", items]]);
    return items.length > FEW_COMMANDS
      ? grouped(items, COMMAND_GROUPS, "Other commands:")
      : new Map([["Commands:", items]]);
  },
  // One long flag must not push every description off the screen.
  padWidth: (command, helper) => Math.min(MAX_TERM_WIDTH, Help.prototype.padWidth.call(helper, command, helper)),
  formatItem(term, width, description, helper) {
    const format = (shown: string): string => Help.prototype.formatItem.call(helper, shown, width, description, helper);
    return term.length > width ? `  ${term}\n${format("")}` : format(term);
  },
};

function grouped<Item extends Command | Option>(items: Item[], groups: Groups, others: string): Map<string, Item[]> {
  const headingOf = (item: Item): string => groups.find(([, names]) => names.test(item.name()))?.[0] ?? others;
  const headings = [...groups.map(([heading]) => heading), others];
  return new Map(headings.map((heading) => [heading, items.filter((item) => headingOf(item) === heading)]));
}
