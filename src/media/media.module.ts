import { Module } from '@nestjs/common';
import { MediaFetcher } from './media-fetcher.js';
import { MediaController } from './media.controller.js';
import { MediaService } from './media.service.js';
import { UploadsController } from './uploads/uploads.controller.js';
import { Uploads } from './uploads/uploads.js';

@Module({
  controllers: [MediaController, UploadsController],
  providers: [MediaFetcher, MediaService, Uploads],
})
export class MediaModule {}
