import { useState, type ReactNode } from 'react';
import { Button } from '../../ui/button.js';
import { Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { LookUp } from '../consent/look-up.js';
import { ContactForm } from './contact-form.js';
import { ContactTable } from './contact-table.js';
import { ImportContacts } from './import-contacts.js';

export function ContactsPage(): ReactNode {
  const [dialog, setDialog] = useState<'add' | 'import'>();
  const close = (): void => setDialog(undefined);
  const empty = (
    <Empty icon="person" title="No contacts yet">
      Import a file of people. Their names then show in the inbox, and their details can go into texts.
    </Empty>
  );
  return (
    <Page
      title="Contacts"
      description="One for each number, newest first."
      actions={
        <>
          <LookUp />
          <Button icon="upload" needs="send" onClick={() => setDialog('import')}>
            Import
          </Button>
          <Button look="primary" icon="plus" needs="send" onClick={() => setDialog('add')}>
            New contact
          </Button>
        </>
      }
    >
      <ContactTable empty={empty} />
      {dialog === 'add' && <ContactForm onClose={close} />}
      {dialog === 'import' && <ImportContacts onClose={close} />}
    </Page>
  );
}
