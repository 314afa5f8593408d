import { Module } from '@nestjs/common';
import { AudiencesController } from './audiences.controller.js';
import { Audiences } from './audiences.js';
import { Selections } from './selection/selections.js';

@Module({
  controllers: [AudiencesController],
  providers: [Audiences, Selections],
  exports: [Audiences, Selections],
})
export class AudiencesModule {}
