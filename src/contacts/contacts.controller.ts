import { Body, Controller, Get, HttpCode, Param, Post, Put, Query } from '@nestjs/common';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Access, CurrentCaller, hasScope, type Caller } from '../http/access.js';
import { ETagOf, IfMatch, OnlyIfNew, type Precondition } from '../http/etags.js';
import { ApiExample, ApiProblems } from '../http/openapi/decorators.js';
import {
  ContactDto,
  ContactPage,
  ContactPutDto,
  ContactQuery,
  OwnerQuery,
  CONTACT_FIELDS,
} from './contact.dto.js';
import { Contacts } from './contacts.js';

@ApiTags('Contacts')
@Controller('api/v1/contacts')
export class ContactsController {
  constructor(private readonly contacts: Contacts) {}

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List or search contacts' })
  @ApiOkResponse({ type: ContactPage })
  list(@Query() query: ContactQuery): Promise<ContactPage> {
    return this.contacts.list(query);
  }

  @Get(':phone')
  @Access('read')
  @ETagOf(CONTACT_FIELDS)
  @ApiOperation({ summary: 'Get a contact' })
  @ApiOkResponse({ type: ContactDto })
  get(@Param('phone') phone: string, @Query() owner: OwnerQuery): Promise<ContactDto> {
    return this.contacts.get(phone, owner);
  }

  @Put(':phone')
  @Access('send')
  @ETagOf(CONTACT_FIELDS)
  @ApiOperation({ summary: 'Create or change a contact; what is left out stays' })
  @ApiOkResponse({ type: ContactDto })
  @ApiProblems('contact_exists')
  @ApiExample<ContactPutDto>({
    name: 'Sample Contact',
    attributes: { plan: 'gold' },
    timeZone: 'America/New_York',
  })
  async put(
    @Param('phone') phone: string,
    @Body() dto: ContactPutDto,
    @Query() owner: OwnerQuery,
    @CurrentCaller() caller: Caller,
    @OnlyIfNew() onlyIfNew: boolean,
    @IfMatch(CONTACT_FIELDS) ifMatch?: Precondition,
  ): Promise<ContactDto> {
    const contact = await this.contacts.put(phone, dto, owner, { ifMatch, onlyIfNew });
    if (hasScope(caller, 'read')) return contact;
    const { name = null, attributes = {}, timeZone = null, listIds = [] } = dto;
    return { ...contact, name, attributes, timeZone, listIds };
  }

  @Post(':phone/remove')
  @Access('send')
  @HttpCode(204)
  @ApiOperation({ summary: 'Remove a contact from the contacts and its lists; its messages stay' })
  @ApiNoContentResponse()
  remove(@Param('phone') phone: string, @Query() owner: OwnerQuery): Promise<void> {
    return this.contacts.remove(phone, owner);
  }
}
