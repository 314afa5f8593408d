/** A stranger chose the file, so it is never served as anything that a browser runs, such as HTML or SVG. */
const EXTENSIONS = new Map([
  ['image/jpeg', 'jpg'],
  ['image/png', 'png'],
  ['image/gif', 'gif'],
  ['image/webp', 'webp'],
  ['image/heic', 'heic'],
  ['image/bmp', 'bmp'],
  ['video/mp4', 'mp4'],
  ['video/3gpp', '3gp'],
  ['video/quicktime', 'mov'],
  ['audio/mpeg', 'mp3'],
  ['audio/mp4', 'm4a'],
  ['audio/amr', 'amr'],
  ['audio/ogg', 'ogg'],
  ['application/pdf', 'pdf'],
  ['text/plain', 'txt'],
  ['text/calendar', 'ics'],
  ['text/vcard', 'vcf'],
  ['text/x-vcard', 'vcf'],
]);

const UNKNOWN_TYPE = 'application/octet-stream';

export const SERVED_TYPES = [UNKNOWN_TYPE, ...EXTENSIONS.keys()];

export function fileTypeOf(contentType: string): { type: string; extension: string } {
  const type = contentType.split(';', 1).join().trim().toLowerCase();
  const extension = EXTENSIONS.get(type);
  return extension ? { type, extension } : { type: UNKNOWN_TYPE, extension: 'bin' };
}
