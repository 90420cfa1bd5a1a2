import { oneLine } from "./one-line.ts";

/** RFC 2326, section 7.1.1. */
const REASONS: Partial<Record<number, string>> = {
  200: "OK",
  301: "Moved Permanently",
  302: "Moved Temporarily",
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  408: "Request Time-out",
  410: "Gone",
  413: "Request Entity Too Large",
  414: "Request-URI Too Large",
  415: "Unsupported Media Type",
  451: "Parameter Not Understood",
  453: "Not Enough Bandwidth",
  454: "Session Not Found",
  455: "Method Not Valid in This State",
  456: "Header Field Not Valid for Resource",
  457: "Invalid Range",
  458: "Parameter Is Read-Only",
  459: "Aggregate Operation Not Allowed",
  460: "Only Aggregate Operation Allowed",
  461: "Unsupported Transport",
  462: "Destination Unreachable",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Time-out",
  505: "RTSP Version Not Supported",
  551: "Option Not Supported",
};

/** Headers that are undefined are left out. Content-Length is added when there is a body. */
export function formatResponse(
  status: number,
  headers: Record<string, string | number | undefined>,
  body = "",
): Buffer {
  return formatMessage(`RTSP/1.0 ${status} ${REASONS[status] ?? "Unknown"}`, headers, body);
}

export function formatRequest(
  method: string,
  url: string,
  headers: Record<string, string | number | undefined>,
): Buffer {
  return formatMessage(oneLine(`${method} ${url} RTSP/1.0`), headers, "");
}

function formatMessage(firstLine: string, headers: Record<string, string | number | undefined>, body: string): Buffer {
  const lines = [firstLine];
  for (const [name, value] of Object.entries(headers)) {
    if (value !== undefined) lines.push(oneLine(`${name}: ${value}`));
  }
  if (body) lines.push(`Content-Length: ${Buffer.byteLength(body)}`);
  return Buffer.from(`${lines.join("\r\n")}\r\n\r\n${body}`);
}
