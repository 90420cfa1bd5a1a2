/** Each parser throws an Error whose message says what it expected; the caller names the setting. */
type Units = Readonly<Record<string, number>>;

const SIZE_UNITS: Units = {
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  tb: 1e12,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
  tib: 2 ** 40,
};
/** A bare prefix is binary, as for nginx, systemd and Docker. So is Kubernetes' `Gi`. */
const SHORT_SIZE = /(?<=[\d\s])([kmgt])i?$/i;
const RATE_UNITS: Units = { bit: 1 / 8, kbit: 1e3 / 8, mbit: 1e6 / 8, gbit: 1e9 / 8 };
const TIME_UNITS: Units = { ms: 1, s: 1e3, m: 60e3, min: 60e3, h: 3600e3, d: 86400e3 };

export function parseBytes(text: string): number {
  return parseQuantity(
    text.trim().replace(SHORT_SIZE, "$1iB"),
    SIZE_UNITS,
    "a size with a unit, such as 512MiB or 10GiB",
  );
}

/** In bytes a second. Only here does case matter: B is a byte and b a bit. */
export function parseRate(text: string): number {
  const expected = "a rate with a unit, such as 500kbit, 20Mbit or 2MB/s";
  const rate = text.trim();
  if (rate.endsWith("BPS")) throw new Error("expected Mbit for bits or MB/s for bytes, since BPS may be either");
  const amount = rate.replace(/(\/s|ps)$/i, "");
  if (amount !== rate && amount.endsWith("B")) return parseQuantity(amount, SIZE_UNITS, expected);
  return parseQuantity(amount === rate ? rate : amount.replace(/b$/, "bit"), RATE_UNITS, expected);
}

export function parseMs(text: string): number {
  return parseQuantity(text, TIME_UNITS, "a time with a unit, such as 500ms, 30s or 1h");
}

function parseQuantity(text: string, units: Units, expected: string): number {
  const [, digits, unit = ""] = /^(\d+(?:\.\d+)?|\.\d+)\s*([a-z/]*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (digits === "0" && unit === "") return 0;
  const value = Math.round(Number(digits) * (Object.hasOwn(units, unit) ? units[unit] : Number.NaN));
  if (!Number.isSafeInteger(value)) throw new Error(`expected ${expected}`);
  return value;
}

/** For people: three significant digits at most, in binary units. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const value = bytes / 1024 ** power;
  return `${value >= 100 ? Math.round(value) : Number(value.toPrecision(3))}${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export function formatRate(bytesPerSecond: number): string {
  const [unit, value] = bytesPerSecond < 125_000 ? ["kbit", bytesPerSecond / 125] : ["Mbit", bytesPerSecond / 125_000];
  return `${Number(value.toPrecision(3))}${unit}`;
}
