// Answers every send as Plivo does, and does nothing else. It notes when texts to one area code arrive.
import { randomUUID } from 'node:crypto';
import { createServer, type AddressInfo } from 'node:net';
import { messageReader } from './bare-http.js';

const arrivals: Record<string, number> = {};
let sends = 0;

function answer(request: string): [status: string, body: string] {
  if (request.startsWith('GET')) return ['200 OK', JSON.stringify({ sends, arrivals })];
  sends++;
  const watched = /"dst":"(\+1312\d+)"/.exec(request)?.[1];
  if (watched) arrivals[watched] = Date.now();
  const id = randomUUID();
  return ['202 Accepted', `{"api_id":"${id}","message":"message(s) queued","message_uuid":["${id}"]}`];
}

const server = createServer({ noDelay: true }, (socket) => {
  socket.on('error', () => undefined);
  const read = messageReader((request) => {
    const [status, body] = answer(request);
    socket.write(
      `HTTP/1.1 ${status}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
    );
  });
  socket.setEncoding('latin1').on('data', read);
});
server.listen(0, '127.0.0.1', () => {
  console.error(`The provider is listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
