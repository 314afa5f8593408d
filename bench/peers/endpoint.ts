// An app's webhook endpoint that answers at once, and counts the events and the distinct deliveries that it hears of.
import { serveBare } from '../support/bare-http.js';

const delivered = new Set<string>();
let events = 0;

serveBare('The endpoint', (request, answer) => {
  if (request.startsWith('GET'))
    return answer('200 OK', JSON.stringify({ events, delivered: delivered.size }));
  events++;
  const id = /"data":\{"id":"([^"]+)"/.exec(request)?.[1];
  // Through a buffer, as a slice would keep the whole request in memory.
  if (id && request.includes('"status":"delivered"')) delivered.add(Buffer.from(id).toString());
  answer('200 OK', '{}');
});
