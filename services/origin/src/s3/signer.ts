import aws4 from "aws4";
import { Refusal, readBody } from "../listed/store.ts";
import type { Answer, Authoriser, Request } from "../web/web-server.ts";
import type { Credentials } from "./credentials.ts";
import type { BucketLocation } from "./location.ts";

const MAX_ERROR_BYTES = 64 * 1024;

/** Signs requests with AWS Signature Version 4, and puts S3's errors into words. */
export class Signer implements Authoriser {
  constructor(
    private readonly bucket: Pick<BucketLocation, "url" | "region">,
    private readonly credentials: Credentials,
  ) {}

  sign(request: Request): Request {
    // Servers differ on whether they escape these for themselves before they check a signature.
    const path = request.path.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
    const keys = this.credentials.current();
    if (!keys) return { ...request, path };
    const { url, region } = this.bucket;
    const { headers } = aws4.sign({ service: "s3", host: url.host, region, method: request.method, path }, keys);
    return { ...request, path, headers: { ...request.headers, ...(headers as Record<string, string>) } };
  }

  async check(answer: Answer): Promise<void> {
    const { status, headers } = answer;
    if (![301, 400, 401, 403].includes(status)) return;
    const text = `${await readBody(answer, MAX_ERROR_BYTES).catch(() => "")}`;
    // The rest of the error may repeat the key and its token.
    const code = /<Code>([\w.]{1,64})</.exec(text)?.[1] ?? `${status}`;
    const region = headers["x-amz-bucket-region"] ?? /<Region>([\w-]{1,64})</.exec(text)?.[1];
    if (region && region !== this.bucket.region)
      throw new Refusal(`the bucket is in the region ${region}; set AWS_REGION to that`);
    if (code === "RequestTimeTooSkewed")
      throw new Refusal("it refuses the signature, since this machine's clock is wrong");
    if (status < 401 && !/Token|Authoriz|Signature|AccessKey|Unsupported/.test(code))
      throw new Error(`it answers ${code}`);
    throw new Refusal(
      this.credentials.current()
        ? `it refuses the credentials from ${this.credentials.from} (${code})`
        : `it refuses requests without credentials (${code}); set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY`,
    );
  }
}
