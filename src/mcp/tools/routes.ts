import { z } from 'zod';
import { READS, tool, optionalText, PAGE, SEND_OPTIONS } from '../tool.js';

export const previewMessage = tool({
  name: 'preview_message',
  description:
    'Counts the segments of one text, and sends nothing. With to, it also says which provider and sender the text would get now, and why.',
  needs: ['send'],
  annotations: READS,
  input: {
    text: z.string().min(1),
    to: optionalText('A number such as +12025550145. from and category need it.'),
    from: SEND_OPTIONS.from,
    category: SEND_OPTIONS.category,
    shortenLinks: SEND_OPTIONS.shortenLinks,
  },
  run: (params, { textgate, signal }) => textgate.messages.preview(params, { signal }),
});

export const listSenders = tool({
  name: 'list_senders',
  description:
    "Lists the numbers and names that this key may give as from. A provider's own default is not listed; preview_message shows it.",
  needs: ['send'],
  annotations: READS,
  input: PAGE,
  async run(query, { textgate, signal }) {
    const { data, nextCursor } = await textgate.senders.list(query, { signal });
    return {
      senders: data.map(({ address, provider, appId, countries }) => ({
        address,
        provider,
        appId,
        countries,
      })),
      nextCursor,
    };
  },
});
