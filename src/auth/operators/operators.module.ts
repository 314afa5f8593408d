import { Module } from '@nestjs/common';
import { Addresses } from '../../config/addresses.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { PasswordsModule } from '../passwords/passwords.module.js';
import { AuthenticatorApp } from './authenticator-app.js';
import { OperatorPasswords } from './operator-passwords.js';
import { OperatorsController } from './operators.controller.js';
import { Operators } from './operators.js';
import { OwnCredentialsController } from './own-credentials.controller.js';

@Module({
  imports: [PasswordsModule],
  controllers: [OperatorsController, OwnCredentialsController],
  providers: [
    {
      provide: Operators,
      inject: [PrismaService, Addresses],
      useFactory: (prisma: PrismaService, addresses: Addresses) =>
        new Operators(prisma, () => addresses.publicUrl),
    },
    AuthenticatorApp,
    OperatorPasswords,
  ],
  exports: [AuthenticatorApp, OperatorPasswords],
})
export class OperatorsModule {}
