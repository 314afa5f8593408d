import type { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';

const LINGER_MS = 10_000;

/**
 * Closing a connection with unread input resets it, so a client that is still sending its body gets a broken
 * pipe instead of our refusal. Node closes through `destroySoon`; this makes it close only our side, and throw
 * the rest of the body away until the client closes too or the time is up.
 */
export function lingerOnClose(request: IncomingMessage): void {
  const { socket } = request;
  if (request.complete) return;
  socket.destroySoon = (): void => {
    if (request.complete) return Socket.prototype.destroySoon.call(socket);
    request.resume();
    socket.end();
    const cutOff = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => clearTimeout(cutOff));
  };
}
