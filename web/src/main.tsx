import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { BrowserRouter } from 'react-router';
import { BASE_PATH } from './api/base.js';
import { queries } from './api/queries.js';
import { App } from './app.js';
import { LINK_FRAGMENT, readLink } from './session/open-session.js';
import { applyTheme } from './shell/theme.js';
import './styles/index.css';

applyTheme();
// Pasting a link into a tab that is already open changes only the fragment.
addEventListener('hashchange', () => LINK_FRAGMENT.test(location.hash) && location.reload());
const arrival = await readLink();

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queries}>
      <BrowserRouter basename={BASE_PATH}>
        <App {...arrival} />
      </BrowserRouter>
    </QueryClientProvider>
  </StrictMode>,
);
