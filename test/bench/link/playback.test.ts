import { expect, test } from "vitest";
import { Playback } from "./playback.ts";

test("a player starts with two seconds in hand, and the wait for that is not a stall", () => {
  const playback = new Playback();
  playback.receive(1, 1.5);
  expect(playback.startedAt).toBeUndefined();
  playback.receive(3, 2);
  playback.advance(4);
  expect(playback).toMatchObject({ startedAt: 3, position: 1, stalledSeconds: 0 });
});

test("a stall lasts from running dry until two seconds are in hand again", () => {
  const playback = new Playback();
  playback.receive(0, 2);
  playback.receive(3, 3);
  playback.receive(5, 4);
  playback.advance(6);
  expect(playback).toMatchObject({ startedAt: 0, position: 3, stalledSeconds: 3 });
});
