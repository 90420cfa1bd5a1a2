import { isIP } from "node:net";
import { homedir } from "node:os";
import { parseBytes, parseMs, parseRate, readFileUpTo } from "@covey/runtime";

/** How a setting's text becomes its value. `parse` throws an Error that says what it expected. */
export interface Kind<Value> {
  /** What stands for the value in help; absent for a flag that takes none. */
  placeholder?: string;
  /** Its text is never shown, not even in an error. */
  isSecret?: boolean;
  parse(text: string): Value;
}

function expect(holds: boolean, expected: string): asserts holds {
  if (!holds) throw new Error(`expected ${expected}`);
}

function bounded(placeholder: string, parse: (text: string) => number, least: string, most: string): Kind<number> {
  return {
    placeholder,
    parse(text) {
      const value = parse(text);
      expect(value >= parse(least) && value <= parse(most), `${least} to ${most}`);
      return value;
    },
  };
}

function parseWhole(text: string): number {
  expect(/^\d+$/.test(text), "a whole number");
  return Number(text);
}

function parseDecimal(text: string): number {
  expect(/^(\d+\.?\d*|\.\d+)$/.test(text), "a number");
  return Number(text);
}

function matching(placeholder: string, pattern: RegExp, expected: string): Kind<string> {
  return {
    placeholder,
    parse(text) {
      expect(pattern.test(text), expected);
      return text;
    },
  };
}

function parseBoolean(text: string): boolean {
  const word = text.toLowerCase();
  const isOn = ["on", "true", "yes", "1"].includes(word);
  expect(isOn || ["off", "false", "no", "0"].includes(word), "on or off");
  return isOn;
}

export const size = (least: string, most: string): Kind<number> => bounded("SIZE", parseBytes, least, most);
export const time = (least: string, most: string): Kind<number> => bounded("TIME", parseMs, least, most);
export const count = (least: number, most: number): Kind<number> => bounded("N", parseWhole, `${least}`, `${most}`);
export const decimal = (least: number, most: number): Kind<number> => bounded("X", parseDecimal, `${least}`, `${most}`);
export const rate: Kind<number> = bounded("RATE", parseRate, "8kbit", "400Gbit");
export const port: Kind<number> = bounded("PORT", parseWhole, "0", "65535");
export const flag: Kind<boolean> = { parse: parseBoolean };
export const onOff: Kind<boolean> = { placeholder: "on|off", parse: parseBoolean };
export const name: Kind<string> = matching("NAME", /^[\w][\w.-]{0,62}$/, "up to 63 letters, digits, dots, - and _");
export const word: Kind<string> = matching("NAME", /^[\w-]{1,63}$/, "up to 63 letters, digits, - and _");

export const path: Kind<string> = {
  placeholder: "PATH",
  parse(text) {
    expect(text !== "", "a path");
    // No shell has expanded a ~ that comes from a file.
    return text.replace(/^~(?=$|[/\\])/, () => homedir());
  },
};

export const address: Kind<string> = {
  placeholder: "HOST:PORT",
  parse(text) {
    const portNumber = Number(/^(?:[\w.-]+|\[[\da-f:.]+\]):(\d+)$/i.exec(text)?.[1]);
    expect(portNumber >= 1 && portNumber <= 65_535, "HOST:PORT, with a port from 1 to 65535");
    return text;
  },
};

export const host: Kind<string> = {
  placeholder: "HOST",
  parse(text) {
    expect(isIP(text) !== 0 || /^[\w.-]+$/.test(text), "a host name or an IP address, without a port");
    return text;
  },
};

export function choice<const Value extends string>(values: readonly Value[]): Kind<Value> {
  return {
    placeholder: values.join("|"),
    parse(text) {
      const fold = (word: string): string => word.toLowerCase().replace(/[-_ ()]/g, "");
      const value = values.find((candidate) => fold(candidate) === fold(text));
      expect(value !== undefined, `one of ${values.join(", ")}`);
      return value;
    },
  };
}

const ENCODED_CREDENTIALS =
  "the user name and password to be percent-encoded (# as %23, / as %2F, ? as %3F, @ as %40, % as %25)";

/** A URL with one of the schemes; a bare HOST:PORT takes the first. */
export function url(...schemes: string[]): Kind<URL> {
  return {
    placeholder: "URL",
    parse(text) {
      const whole = text.includes("://") ? text : `${schemes[0]}://${text}`;
      const parsed = URL.canParse(whole) ? new URL(whole) : undefined;
      // If it parses only without its credentials, they are at fault.
      expect(parsed !== undefined || !URL.canParse(whole.replace(/\/\/.*@/s, "//")), ENCODED_CREDENTIALS);
      const expected = `a URL that begins with ${schemes.map((scheme) => `${scheme}://`).join(" or ")}`;
      expect(
        parsed !== undefined && parsed.hostname !== "" && schemes.includes(parsed.protocol.slice(0, -1)),
        expected,
      );
      expect(hasSoundCredentials(parsed), ENCODED_CREDENTIALS);
      return parsed;
    },
  };
}

/** A bare / ? or # in a password ends the host early, which puts the rest of the password where logs show it. */
function hasSoundCredentials({ username, password, pathname, search, hash }: URL): boolean {
  try {
    decodeURIComponent(`${username}:${password}`);
  } catch {
    return false;
  }
  return !`${pathname}${search}${hash}`.includes("@");
}

export const height: Kind<number> = {
  placeholder: "HEIGHT",
  parse(text) {
    const lines = Number(/^(\d+)p?$/i.exec(text)?.[1]);
    expect(lines >= 16 && lines <= 4320, "a height from 16p to 4320p, such as 720p");
    return lines;
  },
};

export function list<Value>(kind: Kind<Value>): Kind<Value[]> {
  return {
    isSecret: kind.isSecret,
    placeholder: `${kind.placeholder},...`,
    parse: (text) => text.split(",").map((item) => kind.parse(item.trim())),
  };
}

/** Part of each day, in minutes since midnight. It may run past midnight. */
export const hours: Kind<{ from: number; to: number }> = {
  placeholder: "HH:MM-HH:MM",
  parse(text) {
    const times = text.split(/\s*[-–]\s*/).map((time) => /^(\d\d?)(?::([0-5]\d))?$/.exec(time));
    const [from, to] = times.map((time) => 60 * Number(time?.[1]) + Number(time?.[2] ?? 0));
    expect(times.length === 2 && from < 1440 && to <= 1440 && from !== to, "two times of day, such as 22:00-06:00");
    return { from, to };
  },
};

/** A rate for each of some parts of the day. */
export const schedule: Kind<{ from: number; to: number; rate: number }[]> = list({
  placeholder: "HH:MM-HH:MM=RATE",
  parse(text) {
    const parts = text.split("=").map((part) => part.trim());
    expect(parts.length === 2, "hours and their rate, such as 08:00-18:00=2Mbit");
    return { ...hours.parse(parts[0]), rate: rate.parse(parts[1]) };
  },
});

export const atQuota: Kind<"stop" | "warn" | number> = {
  placeholder: "stop|warn|RATE",
  parse(text) {
    const word = text.toLowerCase();
    if (word === "stop" || word === "warn") return word;
    expect(/^[\d.]/.test(text), "stop, warn, or a rate such as 256kbit");
    return rate.parse(text);
  },
};

export function sweep<const Name extends string>(names: readonly Name[]): Kind<{ name: Name; values: number[] }> {
  return {
    placeholder: "NAME=N,...",
    parse(text) {
      const [name, values] = text.split("=");
      expect(values !== undefined, `a name and its values, such as ${names[0]}=10,20,30`);
      return { name: choice(names).parse(name.trim()), values: list(count(1, 10_000_000)).parse(values) };
    },
  };
}

/** A value for each of some titles. Only a comma that is followed by a path and = begins the next. */
export function byTitle<Value>(kind: Kind<Value>): Kind<Map<string, Value>> {
  return {
    placeholder: `PATH=${kind.placeholder},...`,
    parse(text) {
      const values = new Map<string, Value>();
      for (const item of splitTitles(text)) {
        const [, title, value] = /^\s*\/?([^=]+?)\s*=\s*(.+?)\s*$/.exec(item) ?? [];
        expect(
          title !== undefined && !title.includes("://") && !values.has(title),
          `PATH=${kind.placeholder}, once for each title`,
        );
        values.set(title, kind.parse(value));
      }
      return values;
    },
  };
}

/** A password may hold a comma and an = too. Cut there, its second half would be shown as a title's path. */
function splitTitles(text: string): string[] {
  const items: string[] = [];
  for (const part of text.split(/(?<==.*),(?=[^,=@]+=)/)) {
    const afterColon = /:\/\/[^/@:[]*:([^@]*)$/.exec(items.at(-1) ?? "")?.[1];
    const mayBePort = /^\d*(\/|\s*$)/.test(afterColon ?? "");
    const endsPassword = afterColon !== undefined && !part.includes("://") && (!mayBePort || /^[^:]*@/.test(part));
    items.push(endsPassword ? `${items.pop()},${part}` : part);
  }
  return items;
}

/** Libraries by the folder that each goes under. */
export const mounts: Kind<Map<string, string>> = {
  placeholder: "NAME=SOURCE,...",
  // A source may have a password in it.
  isSecret: true,
  parse(text) {
    const sources = new Map<string, string>();
    for (const item of text.split(/,(?=[^,=@]+=)/)) {
      const [, folder, source] = /^\s*\/?([^=]+?)\/?\s*=\s*(.+?)\s*$/.exec(item) ?? [];
      expect(folder !== undefined && !sources.has(folder), "NAME=SOURCE, once for each name");
      expect(
        !/(^|\/)($|[./])|[\\?\0]/.test(folder),
        "each NAME to be that of a folder, which does not begin with a dot",
      );
      sources.set(folder, path.parse(source));
    }
    return sources;
  },
};

/** A range of IPv4 multicast addresses. */
export const groups: Kind<{ first: number; count: number }> = {
  placeholder: "ADDRESS/BITS",
  parse(text) {
    const [base, bits = "32"] = text.split("/");
    const number = base.split(".").reduce((sum, part) => 256 * sum + Number(part), 0);
    const isRange = isIP(base) === 4 && number >>> 28 === 14 && /^([89]|[12]\d|3[0-2])$/.test(bits);
    expect(isRange, "a multicast range, such as 239.255.42.0/24");
    const count = 2 ** (32 - Number(bits));
    return { first: number - (number % count), count };
  },
};

export const ipv4: Kind<string> = {
  placeholder: "ADDRESS",
  parse(text) {
    expect(isIP(text) === 4, "an IPv4 address");
    return text;
  },
};

export const secret: Kind<string> = {
  ...matching("SECRET", /^[!-+\--~]{16,}$/, "16 or more ASCII characters, without spaces or commas"),
  isSecret: true,
};

export const query: Kind<string> = matching("QUERY", /^[^?#][^#]*$/, "a query without its ?, such as source=b");
export const parameter: Kind<string> = matching("NAME", /^[^\s&=?#]+$/, "the name of a query parameter");

const OWN_HEADERS = /^(accept-encoding|connection|content-length|expect|keep-alive|range|transfer-encoding|upgrade)$/;

/** Only a comma or a line break that is followed by a name and a colon begins the next header. */
export const headers: Kind<Record<string, string>> = {
  placeholder: "NAME:VALUE,...",
  isSecret: true,
  parse: (text) =>
    Object.fromEntries(
      text.split(/[,\n]\s*(?=[\w-]+:(?!\/\/))/).map((line) => {
        const [, field, value] = /^([\w-]+):\s*([ -~]+)$/.exec(line.trim()) ?? [];
        expect(value !== undefined, "NAME: VALUE, in ASCII");
        expect(!OWN_HEADERS.test(field.toLowerCase()), `another header than ${field}, which Covey sets itself`);
        return [field.toLowerCase(), value];
      }),
    ),
};

export const user: Kind<{ username: string; password: string }> = {
  placeholder: "NAME:PASSWORD",
  isSecret: true,
  parse(text) {
    const [, username, password] = /^([\w.@-]+):(.+)$/.exec(text) ?? [];
    expect(password !== undefined, "NAME:PASSWORD");
    return { username, password };
  },
};

/** A system's whole bundle of authorities is a twentieth of this. */
const MAX_PEM_BYTES = 4 * 2 ** 20;

/** The contents of a file of certificates or a key. */
export const pem: Kind<Buffer> = {
  placeholder: "FILE",
  // Someone may give the key itself in place of its file.
  isSecret: true,
  parse(text) {
    expect(!text.includes("-----BEGIN"), "the name of a file, not its contents");
    const contents = readFileUpTo(path.parse(text), MAX_PEM_BYTES);
    expect(contents.includes("-----BEGIN"), `${text} to be in PEM format`);
    return contents;
  },
};

/** A Unix time in milliseconds. A time of day is its next occurrence, by this machine's clock and zone. */
export const moment: Kind<number> = {
  placeholder: "WHEN",
  parse(text) {
    if (/^[\d.]+\s*(ms|s|m|min|h|d)$/.test(text)) return Date.now() + parseMs(text);
    const [, hours, minutes] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(text) ?? [];
    if (hours) {
      const next = new Date();
      if (next.setHours(Number(hours), Number(minutes), 0, 0) <= Date.now()) next.setDate(next.getDate() + 1);
      return next.getTime();
    }
    const [, day = "", time = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d.*))?$/.exec(text) ?? [];
    const ms = Date.parse(`${day}T${time}`);
    expect(
      day !== "" && ms > 0 && new Date(day).toISOString().startsWith(day),
      "a time such as 22:00, 2027-03-01, 2027-03-01T08:00 or 3d",
    );
    return ms;
  },
};
