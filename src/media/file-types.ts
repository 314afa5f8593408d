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

/** The names that `file-type` has for variants, which providers know only by the common name. */
const COMMON_NAMES = new Map([
  ['image/apng', 'image/png'],
  ['audio/x-m4a', 'audio/mp4'],
]);

/** The type under which an upload is stored, or undefined if it may not be sent. */
export function sendableType(detected = UNKNOWN_TYPE): string | undefined {
  const { type } = fileTypeOf(COMMON_NAMES.get(detected) ?? detected);
  return type === UNKNOWN_TYPE ? undefined : type;
}
