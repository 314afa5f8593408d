import { ApiProperty } from '@nestjs/swagger';

export class MediaUploadDto {
  @ApiProperty({
    type: 'string',
    format: 'binary',
    description: 'A picture, video, sound, PDF, contact card or calendar entry of up to 5 MB.',
  })
  file!: unknown;
}

export class MediaDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ description: 'For `mediaUrls`. Anyone who has it can fetch the file.' }) url!: string;
  @ApiProperty({ description: 'The media type, as read from the content.' }) type!: string;
  @ApiProperty({ type: 'integer', description: 'In bytes.' }) size!: number;
}
