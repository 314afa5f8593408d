import { Module } from '@nestjs/common';
import { Clicks } from './clicks.js';
import { ShortLinksController } from './short-links.controller.js';

@Module({ controllers: [ShortLinksController], providers: [Clicks] })
export class ShortLinksModule {}
