import { useState, type ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { lines } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Status, Tags } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Checkbox, TextArea, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { SegmentCount } from '../../ui/message-text.js';
import { Card, Page } from '../../ui/page.js';
import { useRecordForm } from '../../ui/record-form.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';

type Rule = Schemas['AutoReplyDto'];

export function AutoRepliesPage(): ReactNode {
  const [editing, setEditing] = useState<{ rule?: Rule }>();
  const pages = usePages(['auto-replies'], (query) => api.autoReplies.list(query));
  const columns: Column<Rule>[] = [
    {
      title: 'When they text',
      kind: 'prose',
      cell: ({ keywords, fallback }) => <Tags names={fallback ? [...keywords, 'Anything else'] : keywords} />,
    },
    { title: 'Reply', kind: 'prose', cell: ({ text }) => <bdi>{text}</bdi> },
    { title: 'Status', cell: ({ enabled }) => <Status status={enabled ? 'active' : 'disabled'} /> },
    {
      title: 'Actions',
      kind: 'actions',
      cell: (rule) => (
        <>
          <Button small needs="admin" onClick={() => setEditing({ rule })}>
            Edit
          </Button>
          <Action
            small
            needs="admin"
            ask={{
              title: 'Delete this auto-reply?',
              body: 'This cannot be undone.',
              yes: 'Delete it',
              danger: true,
            }}
            id={`delete/${rule.id}`}
            run={() => api.autoReplies.del(rule.id)}
            failed="The auto-reply was not deleted."
            done="Auto-reply deleted"
            changes={['auto-replies']}
          >
            Delete
          </Action>
        </>
      ),
    },
  ];
  const empty = (
    <Empty icon="reply" title="No auto-replies yet">
      Answer keywords such as HOURS or YES at once, day and night.
    </Empty>
  );
  return (
    <Page
      title="Auto-replies"
      description="Answers to keywords. STOP, START and HELP work without a rule."
      actions={
        <Button look="primary" icon="plus" needs="admin" onClick={() => setEditing({})}>
          New auto-reply
        </Button>
      }
    >
      <Card flush>
        <PagedTable label="Auto-replies" pages={pages} columns={columns} keyOf={idOf} empty={empty} />
      </Card>
      {editing && <RuleForm rule={editing.rule} onClose={() => setEditing(undefined)} />}
    </Page>
  );
}

interface Values extends Pick<Rule, 'text' | 'fallback' | 'enabled'> {
  keywords: string;
  firstWord: boolean;
}

function valuesOf(rule: Rule | undefined): Values {
  return {
    keywords: rule?.keywords.join(', ') ?? '',
    text: rule?.text ?? '',
    firstWord: rule?.match === 'first_word',
    fallback: rule?.fallback ?? false,
    enabled: rule?.enabled ?? true,
  };
}

function RuleForm({ rule, onClose }: { rule: Rule | undefined; onClose: () => void }): ReactNode {
  const form = useRecordForm({
    noun: 'auto-reply',
    record: rule,
    valuesOf,
    bodyOf: ({ keywords, firstWord, ...fields }) => ({
      ...fields,
      keywords: lines(keywords),
      match: firstWord ? ('first_word' as const) : ('exact' as const),
    }),
    read: ({ id }, options) => api.autoReplies.retrieve(id, options),
    update: ({ id }, changes, options) => api.autoReplies.update(id, changes, options),
    create: api.autoReplies.create,
    changes: ['auto-replies'],
    onSaved: onClose,
  });
  const { values, bind } = form;
  return (
    <FormDialog
      title={rule ? 'Edit the auto-reply' : 'New auto-reply'}
      form={form}
      submitLabel="Save"
      onClose={onClose}
    >
      <TextField
        label="Keywords"
        placeholder="HOURS, OPEN"
        hint="Separated by commas. Case, accents and punctuation do not matter."
        required={!values.fallback}
        {...bind('keywords')}
      />
      <TextArea
        label="Reply"
        required
        placeholder="Hi {{name|there}}, …"
        hint={<SegmentCount text={values.text} />}
        {...bind('text')}
      />
      <Checkbox
        label="Match the first word"
        hint="Otherwise the keyword must be the whole text."
        {...bind('firstWord')}
      />
      <Checkbox
        label="Use as the fallback"
        hint="Also answers texts that match no rule."
        {...bind('fallback')}
      />
      <Checkbox
        label="Active"
        hint="Each reply is a text that your provider charges for."
        {...bind('enabled')}
      />
    </FormDialog>
  );
}
