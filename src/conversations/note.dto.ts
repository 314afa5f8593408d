import { ApiProperty } from '@nestjs/swagger';
import { CreatorDto } from '../apps/origin.js';
import { TextField } from '../http/fields.js';
import { PageOf } from '../http/paging.js';

export class NoteCreateDto {
  @TextField({ max: 4000, example: 'Called back, and moved the visit to Friday.' }) text!: string;
}

export class NoteDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ format: 'uuid' }) conversationId!: string;
  @ApiProperty() text!: string;
  @ApiProperty({ type: CreatorDto }) createdBy!: CreatorDto;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
}

export class NotePage extends PageOf(NoteDto) {}
