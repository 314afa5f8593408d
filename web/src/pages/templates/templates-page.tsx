import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { refresh } from '../../api/queries.js';
import { count } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { useListVariables } from '../contacts/contact.js';
import { TemplateText, type Template } from './template.js';

export function TemplatesPage(): ReactNode {
  const [editing, setEditing] = useState<Template | 'new'>();
  const pages = usePages(['templates'], (query) => api.templates.list(query));
  const columns: Column<Template>[] = [
    { title: 'Template', cell: ({ name }) => <strong>{name}</strong> },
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
            run={() => api.templates.del(template.id)}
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

function valuesOf(template: Template | undefined): { name: string; text: string; category: string } {
  return { name: template?.name ?? '', text: template?.text ?? '', category: template?.category ?? '' };
}

function TemplateForm({ template, onClose }: { template?: Template; onClose: () => void }): ReactNode {
  const variables = useListVariables(undefined);
  const form = useForm({
    initial: valuesOf(template),
    draft: {
      key: `template/${template?.id ?? 'new'}`,
      saved: template && (() => api.templates.retrieve(template.id).then(valuesOf)),
    },
    submit: async (values) => {
      const body = { ...values, category: (values.category || null) as Template['category'] };
      await (template ? api.templates.update(template.id, body) : api.templates.create(body));
      await refresh('templates');
      onClose();
    },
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
    </FormDialog>
  );
}
