/** A number is a 32-bit word, and a string is Latin-1. */
type Field = Buffer | string | number;

export function box(type: string, ...fields: Field[]): Buffer {
  const body = fields.map((field) =>
    typeof field === "number" ? word(field) : Buffer.from(field as string, "latin1"),
  );
  return Buffer.concat([word(body.reduce((sum, part) => sum + part.length, 8)), Buffer.from(type, "latin1"), ...body]);
}

export function word(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function longWord(value: number): Buffer {
  return Buffer.concat([word(Math.floor(value / 2 ** 32)), word(value % 2 ** 32)]);
}
