import { Body, Controller, Put } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Access, CurrentCaller, type Caller } from '../../http/access.js';
import { ApiExample, ApiProblems } from '../../http/openapi/decorators.js';
import { IdParam } from '../../http/validation.js';
import { MessageDetailDto } from '../../messaging/message.dto.js';
import { MessagesService } from '../../messaging/messages.service.js';
import { AnswerUpdateDto } from '../../questions/question.dto.js';
import { AnswersService } from './answers.service.js';

@ApiTags('Messages')
@Controller('api/v1/messages')
export class AnswersController {
  constructor(
    private readonly answers: AnswersService,
    private readonly messages: MessagesService,
  ) {}

  @Put(':id/answer')
  @Access('send', { forAgents: true })
  @ApiOperation({ summary: "Set the answer to a message's question by hand; no text is sent" })
  @ApiOkResponse({ type: MessageDetailDto })
  @ApiProblems('no_question', 'not_replied', 'sign_up_settled')
  @ApiExample<AnswerUpdateDto>({ name: 'confirmed' })
  async set(
    @IdParam() id: string,
    @Body() dto: AnswerUpdateDto,
    @CurrentCaller() caller: Caller,
  ): Promise<MessageDetailDto> {
    await this.answers.set(id, dto, caller);
    return this.messages.shownTo(caller, await this.messages.get(id));
  }
}
