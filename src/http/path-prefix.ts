/** Every other path is a page of the dashboard. */
export function isServerPath(url: string): boolean {
  return /^\/(api|webhooks|health|metrics|mcp|docs|openapi\.json|assets|2010-04-01|v2|join|l|m)($|[/?])/.test(
    url,
  );
}

/** PUBLIC_URL's path, without a closing slash. */
export function pathPrefix(publicUrl: string | undefined): string {
  return publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : '';
}

/** Strips PUBLIC_URL's path, so that a request finds its route whether or not the proxy has stripped it. */
export function withoutPrefix(url: string, prefix: string): string {
  if (!prefix || !url.startsWith(prefix)) return url;
  const rest = url.slice(prefix.length);
  if (!/^($|[/?])/.test(rest)) return url;
  // If the prefix is /api, a path that the proxy has already stripped can still start with it.
  if (isServerPath(url) && !isServerPath(rest)) return url;
  return rest.startsWith('/') ? rest : `/${rest}`;
}
