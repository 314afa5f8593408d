import { useLayoutEffect, useRef, type ReactNode } from 'react';
import { percent } from '../../../lib/format.js';
import { Button } from '../../../ui/button.js';
import type { Binding } from '../../../ui/fields.js';
import { Icon } from '../../../ui/icon.js';
import { Attachment } from '../../../ui/message-text.js';
import { useUploads } from './uploads.js';

const MAX_PICTURES = 10;
const LABEL = 'Add a picture';

/** The value is a list of entries; see uploads.ts. */
type Props = Pick<Binding<string[]>, 'value' | 'onChange' | 'error'> & { disabled?: boolean };

export function PictureField(props: Props): ReactNode {
  return (
    <div className="field">
      <PictureList {...props} />
      <div className="row">
        <PictureButton {...props} />
        <span className="hint">
          {props.value.length > 0 ? 'It goes as an MMS, which costs more.' : 'Up to 5 MB. Makes it an MMS.'}
        </span>
      </div>
      {props.error && (
        <p className="field-error" role="alert">
          {props.error.replace(/^mediaUrls\S*/, 'This')}
        </p>
      )}
    </div>
  );
}

/** The input covers the button, so the browser itself takes a dropped file and says why the form must wait. */
export function PictureButton({
  value,
  onChange,
  disabled,
  iconOnly,
}: Props & { iconOnly?: boolean }): ReactNode {
  const uploads = useUploads();
  const input = useRef<HTMLInputElement>(null);
  const objection = objectionTo(
    value.length,
    value.some((entry) => uploads.of(entry)?.failure),
    uploads.urlsOf(value).length,
  );
  useLayoutEffect(() => input.current?.setCustomValidity(objection), [objection]);
  return (
    <span className={`button small picture-button${iconOnly ? ' square' : ''}`}>
      <Icon name="upload" />
      {!iconOnly && <span aria-hidden="true">{LABEL}</span>}
      <input
        ref={input}
        type="file"
        aria-label={LABEL}
        title={LABEL}
        accept="image/jpeg,image/png,image/gif,image/webp"
        multiple
        disabled={disabled}
        onChange={({ target }) => {
          onChange([...value, ...[...(target.files ?? [])].map((file) => uploads.start(file))]);
          // Clears the input, or choosing the same file again would fire no event.
          target.value = '';
        }}
      />
    </span>
  );
}

function objectionTo(chosen: number, hasFailure: boolean, ready: number): string {
  if (hasFailure) return 'A picture was not uploaded. Remove it first.';
  if (chosen > MAX_PICTURES) return `A message can have ${MAX_PICTURES} pictures at most.`;
  return ready < chosen ? 'Wait until the picture has been uploaded.' : '';
}

export function PictureList({ value, onChange, disabled }: Props): ReactNode {
  const uploads = useUploads();
  if (value.length === 0) return null;
  return (
    <ul className="pictures" aria-label="Pictures">
      {value.map((entry, index) => {
        const upload = uploads.of(entry);
        const [url] = uploads.urlsOf([entry]);
        const name = upload?.file.name ?? `attachment ${index + 1}`;
        const remove = (): void => {
          upload?.stop?.();
          onChange(value.toSpliced(index, 1));
        };
        return (
          <li key={`${index} ${entry}`}>
            {url && <Attachment url={url} number={index + 1} />}
            <div>
              {upload && <bdi>{name}</bdi>}
              {upload?.failure && (
                <p className="field-error" role="alert">
                  Not uploaded. {upload.failure.why}
                </p>
              )}
              {upload?.stop && (
                <p className="row hint">
                  <progress aria-label={`Uploading ${name}`} value={upload.share} />
                  {percent(Math.floor(100 * upload.share) / 100)}
                </p>
              )}
            </div>
            {upload?.failure?.mayPass && (
              <Button small onClick={() => uploads.start(upload.file, entry)}>
                Try again
              </Button>
            )}
            <Button
              small
              look="quiet"
              icon="close"
              aria-label={`Remove ${name}`}
              disabled={disabled}
              onClick={remove}
            />
          </li>
        );
      })}
    </ul>
  );
}
