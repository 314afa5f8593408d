/** Every other path is a page of the dashboard. */
export function isServerPath(url: string): boolean {
  return /^\/(api|webhooks|health|metrics|mcp|docs|openapi\.json|assets)($|[/?])/.test(url);
}

/** PUBLIC_URL's path, without a closing slash. */
export function pathPrefix(publicUrl: string | undefined): string {
  return publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : '';
}

/** Requests must arrive whether or not the proxy strips the prefix. */
export function withoutPrefix(url: string, prefix: string): string {
  if (!prefix || !url.startsWith(prefix)) return url;
  const rest = url.slice(prefix.length);
  if (!/^($|[/?])/.test(rest)) return url;
  // A prefix such as /api also begins paths that the proxy has stripped already.
  if (isServerPath(url) && !isServerPath(rest)) return url;
  return rest.startsWith('/') ? rest : `/${rest}`;
}
