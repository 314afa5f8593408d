import { Module } from '@nestjs/common';
import { ContactsModule } from '../contacts/contacts.module.js';
import { MessagingModule } from '../messaging/messaging.module.js';
import { SignUpModule } from '../sign-up/sign-up.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { AnswersController } from './answers/answers.controller.js';
import { AnswersService } from './answers/answers.service.js';
import { AutoRepliesController } from './auto-replies/auto-replies.controller.js';
import { AutoRepliesService } from './auto-replies/auto-replies.service.js';
import { Responder } from './auto-replies/responder.js';
import { ConversationUpdates } from './conversation-updates.js';
import { ConversationsController } from './conversations.controller.js';
import { ConversationsService } from './conversations.service.js';
import { Inbox } from './inbox.js';
import { NotesService } from './notes.service.js';
import { RepliesService } from './replies.service.js';

@Module({
  imports: [ContactsModule, MessagingModule, SignUpModule, TemplatesModule],
  controllers: [ConversationsController, AutoRepliesController, AnswersController],
  providers: [
    AnswersService,
    AutoRepliesService,
    ConversationsService,
    ConversationUpdates,
    Inbox,
    NotesService,
    RepliesService,
    Responder,
  ],
  exports: [Inbox],
})
export class ConversationsModule {}
