import { allocate, channelsIfEven, leastBuffer, prefixShares } from "@covey/policy";
import { UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { print, table } from "../output/text.ts";

export function broadcast(settings: Settings<"plan broadcast">): void {
  const { lengths, series, maxChannels } = settings;
  const counts = allocate(settings);
  if (!counts)
    throw new UsageError(
      `--buffer: with ${maxChannels} channels a title, the least that will do is ${Math.ceil(1e6 * leastBuffer(settings)) / 1e6}`,
    );
  const shares = prefixShares(series, maxChannels);
  const titles = lengths.map((length, i) => ({ length, channels: counts[i], prefix: length * shares[counts[i]] }));
  const sum = (field: keyof (typeof titles)[number]): number =>
    titles.reduce((total, title) => total + title[field], 0);
  const evenChannels = channelsIfEven(settings);
  print(settings, { channels: sum("channels"), bufferUsed: sum("prefix"), evenChannels, titles }, () => {
    const rows = titles.map(({ length, prefix, channels }, i) => [
      `title ${i + 1}`,
      length,
      prefix.toFixed(2),
      channels,
    ]);
    const even = evenChannels === undefined ? "" : `\n\nSplit evenly, the buffer would need ${evenChannels} channels.`;
    return (
      table(
        ["", "length", "prefix", "channels"],
        [...rows, ["all", sum("length"), sum("prefix").toFixed(2), sum("channels")]],
      ) + even
    );
  });
}
