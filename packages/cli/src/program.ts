import { UsageError } from "@covey/runtime";
import { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { withSettings } from "./define-command.ts";
import { GROUPED_HELP } from "./help.ts";

/** Each command loads its code only when it runs, so that the others start sooner. */
export function createProgram(): Command {
  const program = new Command("covey")
    .description(manifest.description)
    .version(manifest.version)
    .configureHelp(GROUPED_HELP)
    .configureOutput({
      outputError: (text, write) => write(text.replace(/^error:/, "covey:").replace(/\n(?=.)/g, " ")),
    })
    .exitOverride();
  const services = () => import("./commands/services.ts");

  withSettings(
    program
      .command("up")
      .description("Run a whole site in one process, with a library or with an --origin elsewhere")
      .argument("[library]", "A folder of videos, or an http(s), s3 or dav(s) URL; sample clips if left out")
      .hook("preAction", (up) => {
        if (up.args.length > 0 && up.opts().origin) throw new UsageError("give a library or --origin, not both");
      }),
    "up",
    async (settings, [library], reread) => (await import("./commands/up.ts")).up(library, settings, reread),
  );
  withSettings(
    program
      .command("origin")
      .description("Serve a library to members")
      .argument("[library]", "A folder of videos, or an http(s), s3 or dav(s) URL; needed unless there is --mount"),
    "origin",
    async (settings, [library], reread) => (await services()).origin(library, settings, reread),
  );
  withSettings(
    program.command("head").description("Plan which member holds what"),
    "head",
    async (settings, _, reread) => (await services()).head(settings, reread),
  );
  withSettings(
    program.command("member").description("Cache titles and stream them to players"),
    "member",
    async (settings, _, reread) => (await services()).member(settings, reread),
  );
  withSettings(
    program
      .command("receive")
      .description("Take a title from the LAN's multicast, and offer it to a player on this machine")
      .argument("<url>", "The title's URL at any member, under /media/"),
    "receive",
    async (settings, [url], reread) => (await services()).receive(url, settings, reread),
  );

  const looking = () => import("./commands/look.ts");
  const steering = () => import("./commands/steer.ts");
  const onPaths = (name: string, description: string): Command =>
    program.command(name).description(description).argument("<paths...>", "Titles, folders or globs");
  const onTitle = (name: string, description: string): Command =>
    program.command(name).description(description).argument("<title>", "Its path in the library");
  withSettings(
    program.command("status").description("Show what is wrong, the members, the link and who is watching"),
    "status",
    async (settings) => (await import("./commands/status.ts")).status(settings),
  );
  withSettings(
    program
      .command("ls")
      .description("List the titles, and who holds how much of each")
      .argument("[paths...]", "Titles, folders or globs"),
    "ls",
    async (settings, paths) => (await looking()).ls(paths, settings),
  );
  withSettings(
    program
      .command("search")
      .description("Find titles by their descriptions")
      .argument("<words...>", "Words, and fields such as creator:NAME"),
    "search",
    async (settings, words) => (await looking()).search(words, settings),
  );
  withSettings(onPaths("prefetch", "Fetch titles, and keep them for a day"), "prefetch", async (settings, paths) =>
    (await steering()).prefetch(paths, settings),
  );
  withSettings(
    onPaths("pin", "Keep a whole copy of titles, and of new files in their folders"),
    "pin",
    async (settings, paths) => (await steering()).setPin(paths, true, settings),
  );
  withSettings(onPaths("unpin", "End a pin or a prefetch"), "unpin", async (settings, paths) =>
    (await steering()).setPin(paths, false, settings),
  );
  withSettings(onPaths("purge", "Delete titles from every member"), "purge", async (settings, paths) =>
    (await steering()).purge(paths, settings),
  );
  withSettings(
    program
      .command("drain")
      .description("Take a member out of service, and lose nothing")
      .argument("<member>", "Its id"),
    "drain",
    async (settings, [member]) => (await steering()).drain(member, settings),
  );
  withSettings(
    program
      .command("seed")
      .description("Fill the site from a drive instead of over the uplink")
      .argument("<folder>", "A copy of the library, or of a part of it, on this machine"),
    "seed",
    async (settings, [folder]) => (await import("./commands/seed.ts")).seed(folder, settings),
  );
  withSettings(
    program.command("doctor").description("Check this machine and the cluster, and say how to mend each finding"),
    "doctor",
    async (settings) => (await import("./commands/doctor.ts")).doctor(settings),
  );
  withSettings(onTitle("sign", "Make URL paths that open one title for a time"), "sign", async (settings, [title]) =>
    (await import("./commands/sign.ts")).sign(title, settings),
  );

  const simulate = program.command("simulate").description("Run the services' policies on a workload, with no network");
  const caches = () => import("./commands/simulate-caches.ts");
  withSettings(
    simulate.command("placement").description("Compare ways to place titles in a cluster"),
    "simulate placement",
    async (settings) => (await caches()).placement(settings),
  );
  withSettings(
    simulate.command("replacement").description("Compare ways for one member to evict"),
    "simulate replacement",
    async (settings) => (await caches()).replacement(settings),
  );
  withSettings(
    simulate.command("rate").description("Compare rate controllers on a link whose bandwidth varies"),
    "simulate rate",
    async (settings) => (await import("./commands/simulate-rate.ts")).rate(settings),
  );

  const plan = program.command("plan").description("Work out what a link or a broadcast needs");
  withSettings(
    plan
      .command("staging")
      .description("How much of a title must be cached to play it over a link")
      .argument("[title]", "An MP4 file, or a title at --origin"),
    "plan staging",
    async (settings, [title]) => (await import("./commands/plan-staging.ts")).staging(title, settings),
  );
  withSettings(
    plan.command("broadcast").description("Share a prefix buffer among titles, for the fewest channels"),
    "plan broadcast",
    async (settings) => (await import("./commands/plan-broadcast.ts")).broadcast(settings),
  );
  return program;
}
