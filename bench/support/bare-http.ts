/**
 * Calls `handle` with each HTTP message on a connection that carries one at a time, with a Content-Length
 * if it has a body. Bare sockets, because the load and the provider share the processors with what is timed.
 */
export function messageReader(handle: (message: string) => void): (chunk: string) => void {
  let message = '';
  return (chunk) => {
    const headEnd = (message += chunk).indexOf('\r\n\r\n');
    const length = Number(/^content-length: (\d+)/im.exec(message)?.[1] ?? 0);
    if (headEnd < 0 || message.length < headEnd + 4 + length) return;
    const whole = message;
    message = '';
    handle(whole);
  };
}
