const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='%230f766e'%3E%3Cpath d='M2 3l9 4.5-9 4.5zM2 13l9 4.5-9 4.5zM13 8l9 4.5-9 4.5z'/%3E%3C/svg%3E";
/** Media may come from any member. The player's controls carry their own styles. */
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  "media-src http: https: blob: data:",
  "connect-src http: https:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'self'",
].join("; ");

/** `root` has the relative URLs of the member's root, without and with any signed prefix. Neither needs escaping. */
export function sitePage(
  root: { plain: string; signed: string },
  isEmbed: boolean,
): { headers: Record<string, string>; html: string } {
  const headers = {
    "Content-Type": "text/html; charset=utf-8",
    "Cache-Control": "no-cache",
    "Content-Security-Policy": isEmbed ? POLICY : `${POLICY}; frame-ancestors 'none'`,
    "Referrer-Policy": "no-referrer",
  };
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Covey</title>
<link rel="icon" href="${ICON}">
<link rel="stylesheet" href="${root.plain}site/site.css">
<script type="module" src="${root.plain}site/site.js"></script>
</head>
<body data-root="${root.plain}" data-signed-root="${root.signed}"${isEmbed ? ' class="embed"' : ""}>
<noscript>These pages need JavaScript. Titles also play from /media/PATH.</noscript>
</body>
</html>
`;
  return { headers, html };
}
