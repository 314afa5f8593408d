import type { ReactNode } from 'react';
import { TextField } from '../../ui/fields.js';
import type { Form } from '../../ui/form.js';
import { Card } from '../../ui/page.js';
import { PictureField } from '../messages/pictures/picture-field.js';
import { useUploads } from '../messages/pictures/uploads.js';
import { questionDraftOf } from '../questions/question-draft.js';
import { QuestionField } from '../questions/question-field.js';
import { TemplatePicker, TemplateText } from '../templates/template.js';
import { kept, type Draft } from './campaign-draft.js';
import type { Batch } from './campaign.js';

interface MessageCardProps {
  form: Form<Draft>;
  variables: Map<string, string>;
  original?: Batch;
}

export function MessageCard({
  form: { values, bind, set },
  variables,
  original,
}: MessageCardProps): ReactNode {
  const { urlsOf } = useUploads();
  return (
    <Card title="2. Message">
      <TextField label="Name" hint="Only you see it." {...bind('name')} {...kept(original?.name ?? '')} />
      <TemplatePicker
        text={values.text}
        onPick={({ text, category, question }) =>
          set({
            text,
            question: questionDraftOf(question),
            ...(category && { category, reminderCategory: category }),
          })
        }
      />
      <TemplateText
        variables={variables}
        mediaUrls={urlsOf(values.mediaUrls)}
        shortenLinks={values.shortenLinks}
        onShorten={bind('shortenLinks').onChange}
        {...bind('text')}
      />
      <PictureField {...bind('mediaUrls')} />
      <QuestionField
        {...bind('question')}
        text={bind('text')}
        none={values.source === 'copy' && original?.question ? 'As in the original' : undefined}
      />
    </Card>
  );
}
