import { ApiProperty } from '@nestjs/swagger';
import type { User } from '../../generated/prisma/client.js';
import { PageOf } from '../../http/paging.js';

const time = { type: String, format: 'date-time' } as const;
const nullableText = { type: String, nullable: true } as const;

export class UserDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty() email!: string;
  @ApiProperty({ ...nullableText, description: 'The verified phone, or else the one claimed.' })
  phone!: string | null;
  @ApiProperty() phoneVerified!: boolean;
  @ApiProperty({ ...nullableText, description: 'Claimed, and not yet verified.' }) pendingPhone!:
    string | null;
  @ApiProperty(nullableText) firstName!: string | null;
  @ApiProperty(nullableText) lastName!: string | null;
  @ApiProperty() twoFactorEnabled!: boolean;
  @ApiProperty({ type: 'integer' }) recoveryCodesLeft!: number;
  @ApiProperty(time) createdAt!: string;
}

export class ManagedUserDto extends UserDto {
  @ApiProperty({ ...time, nullable: true, description: 'Set while wrong passwords or codes keep it locked.' })
  lockedUntil!: string | null;
}

export class UserPage extends PageOf(ManagedUserDto) {}

export function userView(user: User): UserDto {
  return {
    id: user.id,
    email: user.email,
    phone: user.phone ?? user.pendingPhone,
    phoneVerified: user.phone !== null,
    pendingPhone: user.pendingPhone,
    firstName: user.firstName,
    lastName: user.lastName,
    twoFactorEnabled: user.twoFactorEnabled,
    recoveryCodesLeft: user.recoveryCodes.length,
    createdAt: user.createdAt.toISOString(),
  };
}

export class TokensDto {
  @ApiProperty({ description: 'A JWT, signed with ES256.' }) accessToken!: string;
  @ApiProperty({
    description: 'A repeat within 10 seconds gets the same next token. A later one ends the login.',
  })
  refreshToken!: string;
  @ApiProperty({ type: 'integer', description: "The access token's lifetime, in seconds." })
  expiresIn!: number;
}

export class CodeRefusalDto {
  @ApiProperty({ example: 'resend_too_soon' }) code!: string;
  @ApiProperty() detail!: string;
}

export class ChallengeDto {
  @ApiProperty({ type: Boolean, enum: [true] }) twoFactorRequired!: true;
  @ApiProperty({ description: 'Opens `/auth/login/2fa` once, and nothing else.' }) challengeToken!: string;
  @ApiProperty(time) expiresAt!: string;
  @ApiProperty({ ...time, description: 'From when logging in again sends another code.' }) resendAt!: string;
  @ApiProperty({
    type: CodeRefusalDto,
    nullable: true,
    description:
      'Why no code was sent. This challenge then takes only a recovery code; an earlier one keeps its code.',
  })
  codeRefusal!: CodeRefusalDto | null;
}

export class RecoveryCodesDto {
  @ApiProperty({ type: [String], description: 'Shown only this once. Each works once.' })
  recoveryCodes!: string[];
}

export class JwkDto {
  @ApiProperty({ example: 'EC' }) kty!: string;
  @ApiProperty({ example: 'P-256' }) crv!: string;
  @ApiProperty() x!: string;
  @ApiProperty() y!: string;
  @ApiProperty() kid!: string;
  @ApiProperty({ example: 'ES256' }) alg!: string;
  @ApiProperty({ example: 'sig' }) use!: string;
}

export class JwksDto {
  @ApiProperty({ type: [JwkDto] }) keys!: JwkDto[];
}
