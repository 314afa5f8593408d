import { Global, Module } from '@nestjs/common';
import { AppDirectory } from './app-directory.js';
import { AppsService } from './apps.service.js';
import { LimitStatus } from './limit-status.js';
import { RefusalCounts } from './refusal-counts.js';
import { SpendingLimits } from './spending-limits.js';
import { UsageAlerts } from './usage-alerts.js';

const SERVICES = [AppDirectory, AppsService, LimitStatus, RefusalCounts, SpendingLimits, UsageAlerts];

@Global()
@Module({ providers: SERVICES, exports: SERVICES })
export class AppsModule {}
