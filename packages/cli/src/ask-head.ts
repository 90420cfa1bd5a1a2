import { messageOf, StartError, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";

const TIMEOUT_MS = 30_000;

export type HeadSettings = Settings<"status">;

export class HeadRefusal extends StartError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** One request to the admin API: a view, or with a body, an action or an upload. */
export async function askHead<Answer>(
  { head, adminToken }: HeadSettings,
  route: string,
  body?: object,
  timeoutMs = TIMEOUT_MS,
): Promise<Answer> {
  const isUpload = body instanceof Uint8Array;
  const post = body && { method: "POST", body: isUpload ? body : JSON.stringify(body) };
  const headers = {
    "Content-Type": isUpload ? "application/octet-stream" : "application/json",
    ...(adminToken && { Authorization: `Bearer ${adminToken}` }),
  };
  const response = await fetch(`${head.origin}${head.pathname.replace(/\/$/, "")}/api/${route}`, {
    ...post,
    headers,
    signal: AbortSignal.timeout(timeoutMs),
  }).catch((error) => {
    throw new StartError(
      `cannot reach a head at ${head.origin} (${messageOf(error.cause ?? error)}); name one with --head`,
    );
  });
  if (response.status === 431)
    throw new UsageError("that is too many paths to list or to wait for; name a folder, or put a glob in quotes");
  const answer = (await response.json().catch(() => undefined)) as (Answer & { error?: string }) | undefined;
  if (!answer || answer.error?.startsWith("no such route"))
    throw new UsageError(`--head: ${head.origin} is not a head's admin address`);
  if (!response.ok)
    throw new HeadRefusal(
      response.status,
      `${answer.error}${response.status === 401 ? "; give it with --admin-token" : ""}`,
    );
  return answer;
}
