import type { ReactNode } from 'react';
import { Checkbox, TextArea, TextField } from '../../ui/fields.js';
import type { Form } from '../../ui/form.js';

export const NO_CONSENT = { hasConsent: false, consentSource: '', consentWording: '', consentColumn: '' };

/** The part of an import that brings consent which was given elsewhere. */
export function ImportConsentFields({ form }: { form: Pick<Form<typeof NO_CONSENT>, 'bind'> }): ReactNode {
  const hasConsent = form.bind('hasConsent');
  return (
    <>
      <Checkbox
        label="Record consent that these people gave elsewhere"
        hint="No text is sent. The records cannot be edited later."
        {...hasConsent}
      />
      {hasConsent.value && (
        <>
          <TextField
            label="Where they gave it"
            placeholder="Such as: the checkout page of our shop"
            required
            pattern=".*\S.*"
            {...form.bind('consentSource')}
          />
          <TextArea
            label="Wording"
            rows={2}
            placeholder="Optional"
            hint="The exact words that they agreed to."
            {...form.bind('consentWording')}
          />
          <TextField
            label="Consent column"
            placeholder="None: everyone in the file agreed"
            hint="Only rows with a yes or a date in this column get a record. The others are imported without."
            {...form.bind('consentColumn')}
          />
        </>
      )}
    </>
  );
}
