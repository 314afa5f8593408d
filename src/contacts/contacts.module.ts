import { Module } from '@nestjs/common';
import { UploadModule } from '../spreadsheets/upload/spool.js';
import { ContactStore } from './contact-store.js';
import { ContactsController } from './contacts.controller.js';
import { Contacts } from './contacts.js';
import { ListExport } from './list-export.js';
import { ListImport } from './list-import.js';
import { ListMembersController } from './list-members.controller.js';
import { ListsController } from './lists.controller.js';
import { Lists } from './lists.js';
import { SignUpRules } from './sign-up-rules.js';

@Module({
  imports: [UploadModule],
  controllers: [ContactsController, ListsController, ListMembersController],
  providers: [Contacts, ContactStore, ListExport, ListImport, Lists, SignUpRules],
  exports: [Contacts, Lists],
})
export class ContactsModule {}
