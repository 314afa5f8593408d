import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { ApiAcceptedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Access, CurrentCaller, type Caller } from '../http/access.js';
import { ApiExample, ApiProblems, SENDING_PROBLEMS } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import { SubscribeDto, SubscriptionDto, UnsubscribeDto } from './subscription.dto.js';
import { SubscriptionsService } from './subscriptions.service.js';

@ApiTags('Contacts')
@Controller('api/v1/lists/:id')
export class SubscriptionsController {
  constructor(private readonly subscriptions: SubscriptionsService) {}

  @Post('subscribe')
  @Access('send')
  @HttpCode(202)
  @ApiOperation({
    summary: 'Ask a person to confirm that they join the list, or record that they have',
    description: 'A repeat within ten minutes sends no second text.',
  })
  @ApiAcceptedResponse({ type: SubscriptionDto })
  @ApiProblems('no_sign_up', 'consent_withdrawn', ...SENDING_PROBLEMS)
  @ApiExample<SubscribeDto>({ phone: '+12025550145', confirmed: true, evidence: 'Paper form of 3 March' })
  subscribe(
    @IdParam() id: string,
    @Body() dto: SubscribeDto,
    @CurrentCaller() caller: Caller,
  ): Promise<SubscriptionDto> {
    return this.subscriptions.subscribe(id, dto, caller);
  }

  @Post('unsubscribe')
  @Access('send')
  @HttpCode(200)
  @ApiOperation({
    summary: 'Record that a person has withdrawn their consent, and take them out of the list',
  })
  @ApiOkResponse({ type: SubscriptionDto })
  @ApiExample<UnsubscribeDto>({ phone: '+12025550145', evidence: 'Asked by e-mail' })
  unsubscribe(
    @IdParam() id: string,
    @Body() dto: UnsubscribeDto,
    @CurrentCaller() caller: Caller,
  ): Promise<SubscriptionDto> {
    return this.subscriptions.unsubscribe(id, dto, caller);
  }
}
