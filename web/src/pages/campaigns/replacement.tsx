/** The dry run's part for an upload that overlaps an earlier one. The API calls such uploads a series. */
import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.js';
import { plural } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Checkbox } from '../../ui/fields.js';
import { Card } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';
import { CampaignLink, batchIdIn } from '../../ui/warning.js';
import { NO_REPLACEMENT, type Draft, type DryRun } from './campaign-draft.js';
import { ChangeFigures, ChangeSample, changesNothing, type Changes } from './changes.js';

type Warning = Schemas['Warning'];

/** The warning that offers to replace an earlier upload, until the person has chosen. */
export function overlapOf({ warnings }: DryRun, { series, addsOnTop }: Draft): Warning | undefined {
  if (series || addsOnTop) return undefined;
  return warnings.find(({ code, remedy }) => code === 'already_waiting' && remedy?.series);
}

export const cancelsMost = ({ warnings }: DryRun): boolean =>
  warnings.some(({ code }) => code === 'cancels_most');

interface ChoiceProps {
  busy: boolean;
  /** Runs the dry run again with these changes. */
  onChoose: (changes: Partial<Draft>) => void;
}

export function OverlapChoice({ overlap, busy, onChoose }: ChoiceProps & { overlap: Warning }): ReactNode {
  const { series, cancelMissing = true } = overlap.remedy ?? {};
  const earlier = batchIdIn(overlap);
  return (
    <Notice tone="warn" title="Some of these texts are already planned or sent">
      in another campaign{earlier && ', such as '}
      {earlier && <CampaignLink id={earlier} />}. Is this a newer version of the same list?
      <div className="overlap-choices">
        <Button look="primary" disabled={busy} onClick={() => onChoose({ series, cancelMissing })}>
          Replace what waits
        </Button>
        <p>New and changed rows get a text, and missing rows lose theirs. You see the changes first.</p>
        <Button disabled={busy} onClick={() => onChoose({ addsOnTop: true })}>
          Add on top
        </Button>
        <p>The earlier texts stay, so people in both lists are texted twice.</p>
      </div>
    </Notice>
  );
}

interface ReplacementProps extends ChoiceProps {
  draft: Draft;
  report: DryRun;
  changes: Changes;
  /** Whether the person has agreed to cancel most of what waits. */
  agreed: boolean;
  onAgree: (agreed: boolean) => void;
}

export function Replacement(props: ReplacementProps): ReactNode {
  const { draft, report, changes, busy, onChoose, agreed, onAgree } = props;
  const undo = (
    <Button small disabled={busy} onClick={() => onChoose(NO_REPLACEMENT)}>
      Do not replace
    </Button>
  );
  return (
    <>
      <Card title="This replaces what waits" aside={undo}>
        <p>
          {draft.keyColumn
            ? `Rows are matched by “${draft.keyColumn}”.`
            : 'Rows are matched by number and time, so a moved appointment counts as one added and one canceled.'}
        </p>
        <fieldset className="field" disabled={busy}>
          <Checkbox
            label="Keep the texts that are missing from this list"
            hint="Otherwise they are canceled, but only within the dates that the list covers."
            value={!draft.cancelMissing}
            onChange={(keeps) => onChoose({ cancelMissing: !keeps })}
          />
        </fieldset>
        {changesNothing(changes) && <Notice tone="good">Everything in this list is planned already.</Notice>}
        {cancelsMost(report) && (
          <Notice tone="bad" title="This cancels most of what waits.">
            Check that the list is complete, and was not filtered or cut off.
            <Checkbox
              label={`Yes, cancel ${plural(changes.canceled, 'waiting text')}`}
              value={agreed}
              onChange={onAgree}
            />
          </Notice>
        )}
      </Card>
      <ChangeFigures changes={changes} />
      <ChangeSample report={report} zone={draft.timeZone} />
    </>
  );
}
