import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { count } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { useRecordForm } from '../../ui/record-form.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { useListVariables } from '../contacts/contact.js';
import { questionDraftOf, questionFrom, type QuestionDraft } from '../questions/question-draft.js';
import { QuestionField } from '../questions/question-field.js';
import { TemplateText, type Template } from './template.js';

export function TemplatesPage(): ReactNode {
  const [editing, setEditing] = useState<Template | 'new'>();
  const pages = usePages(['templates'], (query) => api.templates.list(query));
  const columns: Column<Template>[] = [
    {
      title: 'Template',
      cell: ({ name }) => (
        <strong>
          <bdi>{name}</bdi>
        </strong>
      ),
    },
    { title: 'Text', kind: 'wide', cell: ({ text }) => <bdi>{text}</bdi> },
    { title: 'Segments', kind: 'number', cell: ({ segments }) => count(segments) },
    {
      title: 'Actions',
      kind: 'actions',
      cell: (template) => (
        <>
          <Button small needs="send" onClick={() => setEditing(template)}>
            Edit
          </Button>
          <Action
            small
            needs="send"
            ask={{
              title: `Delete “${template.name}”?`,
              body: 'What already uses it keeps its text.',
              yes: 'Delete it',
              danger: true,
            }}
            id={`delete/${template.id}`}
            run={() => api.templates.del(template.id)}
            done={`“${template.name}” was deleted`}
            failed={`“${template.name}” was not deleted.`}
            changes={['templates']}
          >
            Delete
          </Action>
        </>
      ),
    },
  ];
  const empty = (
    <Empty icon="copy" title="No templates yet">
      Keep the texts that you send often, for messages, replies, campaigns and schedules.
    </Empty>
  );
  return (
    <Page
      title="Templates"
      description="Changing one does not change what is already scheduled."
      actions={
        <Button look="primary" icon="plus" needs="send" onClick={() => setEditing('new')}>
          New template
        </Button>
      }
    >
      <Card flush>
        <PagedTable label="Templates" pages={pages} columns={columns} keyOf={idOf} empty={empty} />
      </Card>
      {editing && (
        <TemplateForm
          template={editing === 'new' ? undefined : editing}
          onClose={() => setEditing(undefined)}
        />
      )}
    </Page>
  );
}

interface Values {
  name: string;
  text: string;
  category: string;
  question: QuestionDraft;
}

function valuesOf(template: Template | undefined): Values {
  return {
    name: template?.name ?? '',
    text: template?.text ?? '',
    category: template?.category ?? '',
    question: questionDraftOf(template?.question),
  };
}

function TemplateForm({ template, onClose }: { template?: Template; onClose: () => void }): ReactNode {
  const variables = useListVariables(undefined);
  const form = useRecordForm({
    noun: 'template',
    record: template,
    valuesOf,
    bodyOf: (values) => ({
      ...values,
      category: (values.category || null) as Template['category'],
      question: questionFrom(values.question) ?? null,
    }),
    read: ({ id }, options) => api.templates.retrieve(id, options),
    update: ({ id }, changes, options) => api.templates.update(id, changes, options),
    create: api.templates.create,
    changes: ['templates'],
    onSaved: onClose,
  });
  return (
    <FormDialog
      title={template ? 'Edit the template' : 'New template'}
      form={form}
      submitLabel="Save"
      onClose={onClose}
    >
      <div className="pair">
        <TextField label="Name" required {...form.bind('name')} />
        <SelectField label="Category" {...form.bind('category')}>
          <option value="">Chosen when sending</option>
          <option value="transactional">Transactional</option>
          <option value="marketing">Marketing</option>
        </SelectField>
      </div>
      <TemplateText variables={variables} {...form.bind('text')} />
      <QuestionField {...form.bind('question')} text={form.bind('text')} />
    </FormDialog>
  );
}
