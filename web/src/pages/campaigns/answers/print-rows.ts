import { useMutation } from '@tanstack/react-query';
import { useEffect, useEffectEvent } from 'react';
import { api } from '../../../api/client.js';
import { explain } from '../../../api/wording.js';
import { useFeedback } from '../../../ui/feedback.js';
import type { AnswerPage } from './person.js';
import type { Selection } from './selection.js';

const PAGE_ROWS = 1000;
/** About 250 sheets of paper. A browser takes minutes to lay out many more. */
const MAX_ROWS = 5000;

interface Printing {
  start: () => void;
  busy: boolean;
  startedAt: number;
  /** The whole selection, while it is being printed. */
  all: AnswerPage | undefined;
}

async function loadAll(id: string, { rows, answer }: Selection): Promise<AnswerPage> {
  const query = { ...rows, answer, limit: PAGE_ROWS };
  let all: AnswerPage = await api.batches.answers(id, query);
  while (all.nextCursor && all.data.length < MAX_ROWS) {
    const next = await api.batches.answers(id, { ...query, cursor: all.nextCursor });
    all = { ...next, data: [...all.data, ...next.data] };
  }
  return all;
}

/** The screen has one page of the list, so the rest is loaded before the browser prints. */
export function usePrinting(id: string, selection: Selection): Printing {
  const { toast } = useFeedback();
  const { mutate, reset, data, isPending, submittedAt } = useMutation({
    mutationFn: () => loadAll(id, selection),
    gcTime: 0,
    onError: (error) => toast(explain(error), 'bad'),
  });
  useEffect(() => {
    if (!data) return undefined;
    addEventListener('afterprint', reset);
    print();
    return () => removeEventListener('afterprint', reset);
  }, [data, reset]);

  // The browser's own shortcut would not wait for the rows.
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    if (event.key !== 'p' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (!isPending) mutate();
  });
  useEffect(() => {
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  return { start: () => mutate(), busy: isPending, startedAt: submittedAt, all: data };
}
