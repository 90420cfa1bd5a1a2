import { unescape as percentDecode } from "node:querystring";
import { UsageError } from "@covey/runtime";

const OPTIONS = ["endpoint", "region", "profile"];

export interface BucketLocation {
  /** The bucket's own URL, which ends with a slash. */
  url: URL;
  /** Empty, or with a slash at its end. */
  prefix: string;
  region: string;
  profile: string | undefined;
}

/** Reads `s3://BUCKET/PREFIX?endpoint=URL&region=NAME&profile=NAME`. What it leaves out comes from the setting or the AWS variables. */
export function locateBucket(location: string, setting: URL | undefined, env: NodeJS.ProcessEnv): BucketLocation {
  const [, bucket, path = "", query] = /^s3:\/\/(\w[\w.-]*)(?:\/([^?]*))?(?:\?(.*))?$/is.exec(location) ?? [];
  const prefix = percentDecode(path).replace(/([^/])$/, "$1/");
  if (!bucket || /(^|\/)\.{0,2}\//.test(prefix))
    throw new UsageError("a bucket is named as s3://BUCKET/PREFIX, with its keys in the AWS variables");
  const options = new URLSearchParams(query);
  if ([...options.keys()].some((name) => !OPTIONS.includes(name)))
    throw new UsageError(`the options of s3://${bucket} can be ${OPTIONS.join(", ")}`);

  const region = options.get("region") || env.AWS_REGION || env.AWS_DEFAULT_REGION || "us-east-1";
  if (!/^[\w-]+$/.test(region)) throw new UsageError(`${JSON.stringify(region)} is not the name of a region`);
  const endpoint = options.get("endpoint") || setting?.href || env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  const url = endpoint ? atEndpoint(endpoint, bucket) : atAmazon(bucket, region);
  return { url, prefix, region, profile: options.get("profile") || undefined };
}

function atEndpoint(endpoint: string, bucket: string): URL {
  const whole = endpoint.includes("://") ? endpoint : `https://${endpoint}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search)
    throw new UsageError("an S3 endpoint must be of the form https://HOST:PORT");
  return new URL(`${url.origin}${url.pathname.replace(/\/?$/, "/")}${bucket}/`);
}

function atAmazon(bucket: string, region: string): URL {
  const host = `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  // Amazon's certificate does not cover a name with dots in it.
  return new URL(/^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}/` : `https://${host}/${bucket}/`);
}
