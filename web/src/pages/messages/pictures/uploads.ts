/**
 * A form lists its pictures as entries, each either a URL or the key of an upload. The uploads are kept here, so one
 * that ends after its form was closed is there when the form is opened again.
 */
import type { ReactNode } from 'react';
import { TextgateError } from '../../../api/client.js';
import { explain } from '../../../api/wording.js';
import { useDraft } from '../../../lib/drafts.js';
import { uploadFile } from './upload-file.js';

const MAX_MEGABYTES = 5;
const KEY_PREFIX = 'upload:';

export interface Upload {
  file: File;
  /** How much has been sent, from 0 to 1. */
  share: number;
  url?: string;
  failure?: { why: ReactNode; mayPass: boolean };
  stop?: () => void;
}

interface Uploads {
  /** Undefined for an entry that is a URL. */
  of: (entry: string) => Upload | undefined;
  /** Returns the new entry. Given an entry, it tries that upload again. */
  start: (file: File, entry?: string) => string;
  /** Leaves out the unfinished uploads. `PictureButton` keeps its form from being submitted while there are any. */
  urlsOf: (entries: string[]) => string[];
}

let lastKey = 0;

export function useUploads(): Uploads {
  const [uploads, setUploads] = useDraft<Record<string, Upload | undefined>>('uploads', {});
  return {
    of: (entry) => uploads[entry],
    start: (file, entry = `${KEY_PREFIX}${++lastKey}`) => {
      const show = (state: Partial<Upload>): void =>
        setUploads((old) => ({ ...old, [entry]: { file, share: 0, ...state } }));
      if (file.size > MAX_MEGABYTES * 1024 * 1024) {
        show({
          failure: { why: `It is larger than ${MAX_MEGABYTES} MB. Use a smaller copy.`, mayPass: false },
        });
        return entry;
      }
      const running = new AbortController();
      const stop = (): void => running.abort();
      show({ stop });
      uploadFile(file, running.signal, (share) => show({ share, stop })).then(
        (url) => show({ url }),
        (error: unknown) => show({ failure: failureOf(error) }),
      );
      return entry;
    },
    urlsOf: (entries) =>
      entries.flatMap((entry) => (entry.startsWith(KEY_PREFIX) ? (uploads[entry]?.url ?? []) : entry)),
  };
}

function failureOf(error: unknown): Upload['failure'] {
  const status = error instanceof TextgateError ? error.status : 0;
  // The size was checked before the upload, so a proxy has a lower limit.
  if (status === 413) return { why: 'It is too large for the server. Use a smaller copy.', mayPass: false };
  return { why: explain(error), mayPass: status !== 400 };
}
