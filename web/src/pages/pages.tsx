import type { ReactNode } from 'react';
import { Link, Navigate, Route, Routes } from 'react-router';
import { Needs } from '../session/needs.js';
import { useSession } from '../session/session.js';
import { Shell } from '../shell/shell.js';
import { Card, Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { AccountsPage } from './accounts/accounts-page.js';
import { ApiKeysPage } from './api-keys/api-keys-page.js';
import { AppPage } from './apps/app-page.js';
import { AppsPage } from './apps/apps-page.js';
import { AudiencePage, NewAudiencePage } from './audiences/audience-page.js';
import { AudiencesPage } from './audiences/audiences-page.js';
import { AuditPage } from './audit/audit-page.js';
import { AutoRepliesPage } from './auto-replies/auto-replies-page.js';
import { CampaignPage } from './campaigns/campaign-page.js';
import { CampaignsPage } from './campaigns/campaigns-page.js';
import { NewCampaignPage } from './campaigns/new-campaign-page.js';
import { BlocksPage } from './codes/blocks-page.js';
import { CodesPage } from './codes/codes-page.js';
import { ContactPage } from './contacts/contact-page.js';
import { ContactsPage } from './contacts/contacts-page.js';
import { ListPage } from './contacts/list-page.js';
import { ListsPage } from './contacts/lists-page.js';
import { InboxPage } from './inbox/inbox-page.js';
import { MessagePage } from './messages/message-page.js';
import { MessagesPage } from './messages/messages-page.js';
import { OptOutsPage } from './opt-outs/opt-outs-page.js';
import { OverviewPage } from './overview/overview-page.js';
import { ProviderPage } from './providers/provider-page.js';
import { ProvidersPage } from './providers/providers-page.js';
import { SchedulePage } from './schedules/schedule-page.js';
import { SchedulesPage } from './schedules/schedules-page.js';
import { ProfilePage } from './staff/profile-page.js';
import { StaffPage } from './staff/staff-page.js';
import { TemplatesPage } from './templates/templates-page.js';
import { UsagePage } from './usage/usage-page.js';
import { IntegrationPage } from './integrations/integration-page.js';
import { IntegrationsPage } from './integrations/integrations-page.js';
import { EndpointPage } from './webhooks/endpoint-page.js';
import { EndpointsPage } from './webhooks/endpoints-page.js';

export function Pages(): ReactNode {
  return (
    <Routes>
      <Route element={<Shell />}>
        <Route element={<Needs scope="read" />}>
          <Route index element={<Home />} />
          <Route path="messages" element={<MessagesPage />} />
          <Route path="messages/:id" element={<MessagePage />} />
          <Route path="inbox/:id?" element={<InboxPage />} />
          <Route path="campaigns" element={<CampaignsPage />} />
          <Route path="campaigns/:id" element={<CampaignPage />} />
          <Route path="schedules" element={<SchedulesPage />} />
          <Route path="schedules/:id" element={<SchedulePage />} />
          <Route path="templates" element={<TemplatesPage />} />
          <Route path="contacts" element={<ContactsPage />} />
          <Route path="contacts/:phone" element={<ContactPage />} />
          <Route path="lists" element={<ListsPage />} />
          <Route path="lists/:id" element={<ListPage />} />
          <Route path="audiences" element={<AudiencesPage />} />
          <Route path="audiences/new" element={<NewAudiencePage />} />
          <Route path="audiences/:id" element={<AudiencePage />} />
          <Route path="usage" element={<UsagePage />} />
          <Route path="codes" element={<CodesPage />} />
          <Route path="opt-outs" element={<OptOutsPage />} />
          <Route path="auto-replies" element={<AutoRepliesPage />} />
        </Route>
        <Route element={<Needs scope="read" installation />}>
          <Route path="providers" element={<ProvidersPage />} />
          <Route path="providers/:name" element={<ProviderPage />} />
        </Route>
        <Route element={<Needs scope="send" />}>
          <Route path="campaigns/new" element={<NewCampaignPage />} />
        </Route>
        <Route element={<Needs scope="admin" />}>
          <Route path="staff" element={<StaffPage />} />
          <Route path="blocks" element={<BlocksPage />} />
          <Route path="accounts" element={<AccountsPage />} />
          <Route path="audit" element={<AuditPage />} />
          <Route path="apps" element={<AppsPage />} />
          <Route path="apps/:id" element={<AppPage />} />
          <Route path="keys" element={<ApiKeysPage />} />
          <Route path="integrations" element={<IntegrationsPage />} />
          <Route path="integrations/:id" element={<IntegrationPage />} />
          <Route path="endpoints" element={<EndpointsPage />} />
          <Route path="endpoints/:id" element={<EndpointPage />} />
        </Route>
        <Route path="profile" element={<ProfilePage />} />
        <Route path="*" element={<NotFound />} />
      </Route>
    </Routes>
  );
}

function Home(): ReactNode {
  return useSession().operator?.role === 'agent' ? <Navigate to="/inbox" replace /> : <OverviewPage />;
}

function NotFound(): ReactNode {
  const home = (
    <Link className="button" to="/">
      Go to the overview
    </Link>
  );
  return (
    <Page title="Not found">
      <Card>
        <Empty icon="search" title="There is no page at this address" action={home} />
      </Card>
    </Page>
  );
}
