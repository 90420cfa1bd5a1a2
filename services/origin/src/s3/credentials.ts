import { homedir } from "node:os";
import { join } from "node:path";
import { readFileUpTo, UsageError } from "@covey/runtime";

const MAX_FILE_BYTES = 1024 * 1024;
/** Whatever renews temporary keys rewrites the file. */
const REREAD_MS = 5000;

export interface Keys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface Credentials {
  /** Where they come from, for messages. */
  from: string;
  /** Undefined for a public bucket. */
  current(): Keys | undefined;
}

/** From the AWS variables or the shared credentials file. No other host is ever asked for any. */
export function findCredentials(env: NodeJS.ProcessEnv, ownProfile?: string): Credentials {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!ownProfile && (accessKeyId || secretAccessKey)) {
    if (!accessKeyId || !secretAccessKey)
      throw new UsageError("AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY must be set together");
    const keys = { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
    return { from: "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY", current: () => keys };
  }
  const file = env.AWS_SHARED_CREDENTIALS_FILE || join(env.HOME || homedir(), ".aws", "credentials");
  const named = ownProfile || env.AWS_PROFILE;
  const profile = named || "default";
  let [keys, readMs] = [readProfile(file, profile), performance.now()];
  if (named && !keys)
    throw new UsageError(`cannot read aws_access_key_id and aws_secret_access_key of the profile ${named} in ${file}`);
  return {
    from: `the profile ${profile}`,
    current() {
      if (performance.now() - readMs > REREAD_MS)
        [keys, readMs] = [readProfile(file, profile) ?? keys, performance.now()];
      return keys;
    },
  };
}

function readProfile(file: string, profile: string): Keys | undefined {
  let text: string;
  try {
    text = readFileUpTo(file, MAX_FILE_BYTES).toString();
  } catch {
    return undefined;
  }
  const values = new Map<string, string>();
  let section: string | undefined;
  for (const line of text.split(/[\r\n]+/).map((each) => each.trim())) {
    section = /^\[\s*(.*?)\s*\]/.exec(line)?.[1] ?? section;
    const [, name, value] = /^(\w+)\s*=\s*(\S+)/.exec(line) ?? [];
    if (name && section === profile) values.set(name.toLowerCase(), value);
  }
  const [accessKeyId, secretAccessKey] = [values.get("aws_access_key_id"), values.get("aws_secret_access_key")];
  return accessKeyId && secretAccessKey
    ? { accessKeyId, secretAccessKey, sessionToken: values.get("aws_session_token") }
    : undefined;
}
