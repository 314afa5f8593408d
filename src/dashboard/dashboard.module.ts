import { Module } from '@nestjs/common';
import { ApiKeysModule } from '../auth/api-keys/api-keys.module.js';
import { OperatorsModule } from '../auth/operators/operators.module.js';
import { DashboardFiles } from './dashboard-files.js';
import { OwnSessionsController } from './own-sessions.controller.js';
import { OwnSessions } from './own-sessions.js';
import { PasswordSignIn } from './password-sign-in.js';
import { SessionController } from './session.controller.js';
import { Sessions } from './sessions.js';
import { SignInLinks } from './sign-in-links.js';

@Module({
  imports: [ApiKeysModule, OperatorsModule],
  controllers: [SessionController, OwnSessionsController],
  providers: [DashboardFiles, OwnSessions, PasswordSignIn, Sessions, SignInLinks],
})
export class DashboardModule {}
