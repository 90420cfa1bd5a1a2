/** A number is a 32-bit word, and a string is Latin-1. */
type Field = Buffer | string | number;

export function box(type: string, ...fields: Field[]): Buffer {
  const length = fields.reduce<number>((sum, field) => sum + (typeof field === "number" ? 4 : field.length), 8);
  const bytes = Buffer.allocUnsafe(length);
  let at = 0;
  for (const field of [length, type, ...fields]) {
    if (typeof field === "number") at = bytes.writeUInt32BE(field, at);
    else at += typeof field === "string" ? bytes.write(field, at, "latin1") : field.copy(bytes, at);
  }
  return bytes;
}

export function word(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function longWord(value: number): Buffer {
  return Buffer.concat([word(Math.floor(value / 2 ** 32)), word(value % 2 ** 32)]);
}
