import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { fileTypeFromBuffer } from 'file-type';
import QuickLRU from 'quick-lru';
import { Addresses } from '../../config/addresses.js';
import { Settings } from '../../config/settings.js';
import { invalidField, notFound } from '../../errors/problem.js';
import type { Upload } from '../../generated/prisma/client.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { fileTypeOf, sendableType } from '../file-types.js';
import type { MediaDto } from './upload.dto.js';

/** The database function upload_tokens expects this form too. */
const FILE_NAME = /^([0-9a-f]{32})\.\w+$/;
const TOKEN_BYTES = 16;
/** As many as one message can have. The cache holds up to twice this number. */
const CACHED_FILES = 10;
const WITHOUT_CONTENT = { id: true, token: true, type: true, size: true };

type Row = Pick<Upload, keyof typeof WITHOUT_CONTENT>;

/** Stores the files that messages carry, and reads them back for the providers. */
@Injectable()
export class Uploads {
  /** Holds promises, so that the first requests of a campaign share one read. */
  private readonly contents = new QuickLRU<string, Promise<Uint8Array>>({ maxSize: CACHED_FILES });

  constructor(
    private readonly prisma: PrismaService,
    private readonly addresses: Addresses,
    private readonly settings: Settings,
  ) {}

  async create(content: Buffer, id: string): Promise<MediaDto> {
    if (!this.settings.sandbox && !this.settings.publicUrl)
      throw invalidField('file', 'needs PUBLIC_URL, the address at which providers fetch it');
    const type = sendableType((await fileTypeFromBuffer(content))?.mime);
    if (!type) {
      throw invalidField(
        'file',
        'is not of a type that an MMS can carry; for a picture, use JPEG, PNG or GIF',
      );
    }
    const token = randomBytes(TOKEN_BYTES).toString('hex');
    const data = { id, token, type, size: content.length, content: new Uint8Array(content) };
    return this.view(await this.prisma.upload.create({ data, select: WITHOUT_CONTENT }));
  }

  async get(id: string): Promise<MediaDto> {
    const row = await this.prisma.upload.findUnique({ where: { id }, select: WITHOUT_CONTENT });
    if (!row) throw notFound('file');
    return this.view(row);
  }

  /** The row is looked up each time, so that no process goes on serving a file that has been erased. */
  async open(name: string): Promise<{ type: string; content: Uint8Array }> {
    const token = FILE_NAME.exec(name)?.[1];
    const row = token && (await this.prisma.upload.findUnique({ where: { token }, select: WITHOUT_CONTENT }));
    if (!row || nameOf(row) !== name) throw notFound('file');
    return { type: row.type, content: await this.contentOf(row.id) };
  }

  private contentOf(id: string): Promise<Uint8Array> {
    let content = this.contents.get(id);
    if (!content) {
      content = this.read(id);
      this.contents.set(id, content);
      content.catch(() => this.contents.delete(id));
    }
    return content;
  }

  private async read(id: string): Promise<Uint8Array> {
    const row = await this.prisma.upload.findUnique({ where: { id }, select: { content: true } });
    if (!row) throw notFound('file');
    return row.content;
  }

  private view(row: Row): MediaDto {
    return {
      id: row.id,
      url: `${this.addresses.publicUrl}/m/${nameOf(row)}`,
      type: row.type,
      size: row.size,
    };
  }
}

function nameOf({ token, type }: Row): string {
  return `${token}.${fileTypeOf(type).extension}`;
}
