import { useState, type ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { plural } from '../lib/format.js';
import { useIsOpen } from '../lib/open.js';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { useFeedback } from './feedback.js';
import { downloadRejections, RejectionsCard, type Rejection } from './rejections.js';
import { Notice } from './states.js';
import { WarningNotice } from './warning.js';

const SHOWN_ROWS = 1000;

interface Outcome {
  file: File;
  title: string;
  details: string;
  result: { rejected: number; rejections: Rejection[]; warnings: Schemas['Warning'][] };
  onClose: () => void;
}

/**
 * Shows how an import went, in a dialog or, to someone who has left, in a notice. The server keeps no rejected rows
 * of an import, so a notice offers them until it is dismissed.
 */
export function useImportResult(): [dialog: ReactNode, show: (outcome: Outcome) => void] {
  const [shown, setShown] = useState<Outcome>();
  const { notify } = useFeedback();
  const isOpen = useIsOpen();
  const leaveNotice = ({ file, result: { rejected, rejections } }: Outcome, text: string): void =>
    void notify({
      text,
      ...(rejected > 0 && {
        tone: 'warn',
        action: { label: 'Download them', run: () => downloadRejections(rejections, stemOf(file)) },
      }),
    });
  const show = (outcome: Outcome): void =>
    isOpen()
      ? setShown(outcome)
      : leaveNotice(outcome, `${outcome.file.name}: ${outcome.title} ${outcome.details}`);
  if (!shown) return [undefined, show];

  const { file, result, onClose } = shown;
  const close = (): void => {
    if (result.rejected > 0)
      leaveNotice(shown, `${plural(result.rejected, 'row')} of ${file.name} could not be imported.`);
    onClose();
  };
  return [<ImportResult key="result" {...shown} onClose={close} />, show];
}

export function stemOf(file: File): string {
  return file.name.replace(/\.\w+$/, '');
}

function ImportResult({ file, title, details, result, onClose }: Outcome): ReactNode {
  const { rejected, rejections, warnings } = result;
  return (
    <Dialog title="Import finished" onClose={onClose}>
      <div className="dialog-body">
        <Notice tone={rejected > 0 ? 'warn' : 'good'} title={title}>
          {details}
        </Notice>
        {warnings.map((warning) => (
          <WarningNotice key={warning.message} warning={warning} />
        ))}
        <RejectionsCard
          rows={rejections.slice(0, SHOWN_ROWS)}
          total={rejected}
          source={stemOf(file)}
          load={() => Promise.resolve(rejections)}
        />
      </div>
      <footer className="dialog-footer">
        <Button data-focus look="primary" onClick={onClose}>
          Done
        </Button>
      </footer>
    </Dialog>
  );
}
