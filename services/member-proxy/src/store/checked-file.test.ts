import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeChecked, decodeWhole, type Extent, encodeChecked, encodeWhole } from "./checked-file.ts";

const bytes = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array));
const extents = fc.array(fc.record({ offset: fc.nat(2 ** 32 - 1), bytes }, { noNullPrototype: true }), {
  maxLength: 4,
});
const encode = (contents: Extent[]) => Buffer.concat(encodeChecked("here", contents));

test("extents come back as they went in, but only under their own identity", () => {
  fc.assert(
    fc.property(extents, (contents) => {
      expect(decodeChecked("here", encode(contents))).toEqual(contents);
      expect(decodeChecked("there", encode(contents))).toBeUndefined();
    }),
  );
});

test("a change, a cut or an extra byte is caught wherever it falls", () => {
  fc.assert(
    fc.property(extents, fc.integer({ min: 1, max: 255 }), (contents, mask) => {
      const file = encode(contents);
      const damaged = [...file.keys()].flatMap((at) => [
        Buffer.from(file).fill(file[at] ^ mask, at, at + 1),
        file.subarray(0, at),
        file.subarray(at + 1),
        Buffer.concat([file.subarray(0, at), file.subarray(at + 1)]),
        Buffer.concat([file.subarray(0, at + 1), Buffer.of(mask), file.subarray(at + 1)]),
      ]);
      damaged.push(Buffer.alloc(file.length));
      expect(damaged.filter((bad) => decodeChecked("here", bad))).toEqual([]);
    }),
  );
});

test("format 1 keeps its layout, with the bytes first", () => {
  const file = Buffer.concat(encodeWhole("here", Buffer.from("123456789")));
  expect(file.toString("hex")).toBe(
    "313233343536373839 00000000 00000009 cbf43926 00000001 a256a14a 43565931".replaceAll(" ", ""),
  );
  expect(`${decodeWhole("here", file)}`).toBe("123456789");
});

test.each([[[]], [[1]], [[0, 1]]])("a file with extents at %j is not a whole one", (offsets) => {
  expect(decodeWhole("here", encode(offsets.map((offset) => ({ offset, bytes: Buffer.of(7) }))))).toBeUndefined();
});
