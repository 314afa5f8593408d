import { randomBytes } from 'node:crypto';
import type { Client } from './client.js';

/** One red pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR4nGP4z8AAAAMBAQDJ/pLvAAAAAElFTkSuQmCC',
  'base64',
);

/** Decoders ignore what follows a PNG's end. */
export const pngOfSize = (bytes: number) => Buffer.concat([PNG, randomBytes(bytes - PNG.length)]);

export const postFile = (api: Client, content: Buffer, name = 'picture.png') =>
  api.post('/media').attach('file', content, name);

/** Uploads a picture and returns its URL. */
export async function uploadPicture(api: Client, content: Buffer = PNG): Promise<string> {
  return (await postFile(api, content).expect(201)).body.url;
}

/** Asks this server for an upload, whatever host its URL names. */
export const fetchUpload = (api: Client, url: string, method = 'GET') =>
  fetch(api.url + new URL(url).pathname, { method });
