import { expect, test } from "vitest";
import { type Definition, REQUIRED } from "./definition.ts";
import { flagName } from "./schema.ts";
import { SERVER_SETTINGS } from "./server-settings.ts";
import { TOOL_SETTINGS } from "./tool-settings.ts";

const INTRODUCTION = `# Settings

<!-- Made from the schema by \`npm test -- manual --update\`. -->

Each setting is a flag, a variable and a key of the YAML file given by \`--config\` or \`COVEY_CONFIG\`, in that order of
precedence: \`--cache-size 10GiB\`, \`COVEY_CACHE_SIZE=10GiB\`, \`cache-size: 10GiB\`. One file may serve every command.

Sizes take \`B\`, \`kB\` to \`TB\` and \`KiB\` to \`TiB\`; \`10G\` is \`10GiB\`. Rates are in bits (\`20Mbit\`, \`20Mbps\`) or, with a
capital B, in bytes (\`2MB/s\`, \`2MBps\`). Times take \`ms\`, \`s\`, \`m\`, \`h\` and \`d\`.

A \`COVEY_\` variable that is no setting gets a warning. A mistake in a value names its
setting and exits 2. An unwritable folder or a port in use exits 1.
`;

function row([key, { kind, help, on }]: [string, Definition]) {
  const groups = new Map<string, string[]>();
  for (const [command, fallback] of Object.entries(on)) {
    const text = fallback === REQUIRED ? ": required" : fallback === null ? "" : `: \`${fallback}\``;
    groups.set(text, [...(groups.get(text) ?? []), command]);
  }
  const flag = `--${flagName(key)} ${kind.placeholder ?? ""}`.trim().replaceAll("|", "\\|");
  return `| \`${flag}\` | ${help} | ${[...groups].map(([text, commands]) => commands.join(", ") + text).join("; ")} |\n`;
}

const table = (heading: string, settings: Record<string, Definition>) =>
  `\n## ${heading}\n\n| Flag | Meaning | Commands and defaults |\n|---|---|---|\n${Object.entries(settings).map(row).join("")}`;

test("docs/settings.md matches the schema", async () => {
  await expect(INTRODUCTION + table("Servers", SERVER_SETTINGS) + table("Tools", TOOL_SETTINGS)).toMatchFileSnapshot(
    "../../../docs/settings.md",
  );
});
