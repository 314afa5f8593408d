import { useEffect, useState } from 'react';
import { api } from './client.js';
import { queries, UNREAD_KEY, type Topic } from './queries.js';

export type LiveState = 'connecting' | 'live' | 'polling';

const TOPICS_BY_EVENT: Record<string, Topic[]> = {
  message: ['messages', 'conversations', 'phone', 'batches', 'stats', 'apps', 'codes', 'consents'],
  conversation: ['conversations'],
  batch: ['batches', 'schedules', 'stats'],
  opt_out: ['opt-outs', 'conversations', 'contacts', 'consents'],
  provider: ['providers', 'stats', 'messages', 'conversations', 'codes'],
  link: ['messages', 'batches'],
  otp: ['codes'],
  usage: ['apps', 'stats', 'messages'],
};
const ALL_TOPICS = Object.values(TOPICS_BY_EVENT).flat();

const TICK_MS = 250;
/** The least time between two refreshes of a topic. */
const PAUSE_MS = { usual: 1000, stats: 5000, polling: 2500, conversations: 750 };
const FLOOD_PER_TICK = 50;
const REST_AFTER_FLOOD_MS = 20_000;
const RECONNECT_MS = { first: 1000, longest: 30_000 };

/**
 * Events only say which topics are stale; the pages then ask the API. So nothing is missed across a
 * reconnection, and during a campaign the stream can be dropped for a slow poll that costs far less.
 */
class LiveUpdates {
  private readonly stale = new Set<Topic>();
  private readonly refreshedAt = new Map<Topic, number>();
  private readonly timer = setInterval(() => this.tick(), TICK_MS);
  private socket: WebSocket | undefined;
  private connectAt = 0;
  private reconnectMs = RECONNECT_MS.first;
  private eventsThisTick = 0;
  private unreadIsStale = false;

  constructor(private readonly report: (state: LiveState) => void) {
    this.connect();
  }

  stop(): void {
    clearInterval(this.timer);
    this.disconnect(Infinity);
  }

  private connect(): void {
    const socket = api.events.connect() as WebSocket;
    this.socket = socket;
    socket.onopen = () => {
      this.reconnectMs = RECONNECT_MS.first;
      this.markStale(ALL_TOPICS);
      this.report('live');
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      if (++this.eventsThisTick > FLOOD_PER_TICK) return this.disconnect(REST_AFTER_FLOOD_MS);
      const { type = '' } = JSON.parse(data) as { type?: string };
      this.markStale(TOPICS_BY_EVENT[type.split('.')[0] ?? ''] ?? []);
      if (type === 'message.received' || type === 'conversation.updated') this.unreadIsStale = true;
      // Browsers run a hidden tab's timers as seldom as once a minute.
      if (document.hidden) this.refreshTitle();
    };
    socket.onclose = () => {
      this.markStale(['session']);
      this.disconnect(this.reconnectMs);
      this.reconnectMs = Math.min(2 * this.reconnectMs, RECONNECT_MS.longest);
    };
  }

  private disconnect(forMs: number): void {
    const { socket } = this;
    if (!socket) return;
    socket.onmessage = socket.onclose = null;
    // Closing a socket that is still connecting is reported as an error.
    socket.onopen = () => socket.close();
    if (socket.readyState === WebSocket.OPEN) socket.close();
    this.socket = undefined;
    this.connectAt = Date.now() + forMs;
    this.report('polling');
  }

  private markStale(topics: Topic[]): void {
    for (const topic of topics) this.stale.add(topic);
  }

  /** A hidden tab shows only its title, so only the count of unread conversations is refreshed. */
  private refreshTitle(): void {
    if (!this.unreadIsStale || queries.isFetching({ queryKey: UNREAD_KEY })) return;
    this.unreadIsStale = false;
    void queries
      .invalidateQueries({ queryKey: UNREAD_KEY })
      .then(() => document.hidden && this.refreshTitle());
  }

  private tick(): void {
    this.eventsThisTick = 0;
    const now = Date.now();
    if (!this.socket && now >= this.connectAt) this.connect();
    if (document.hidden) return this.refreshTitle();
    const polling = this.socket?.readyState !== WebSocket.OPEN;
    if (polling) this.markStale(ALL_TOPICS);

    for (const topic of this.stale) {
      const pause =
        PAUSE_MS[topic === 'stats' || topic === 'conversations' ? topic : polling ? 'polling' : 'usual'];
      // An answer under way may predate the event, so the topic stays stale until it has come.
      if (now - (this.refreshedAt.get(topic) ?? 0) < pause || queries.isFetching({ queryKey: [topic] }))
        continue;
      this.stale.delete(topic);
      this.refreshedAt.set(topic, now);
      void queries.invalidateQueries({ queryKey: [topic] });
    }
  }
}

export function useLiveUpdates(enabled: boolean): LiveState {
  const [state, setState] = useState<LiveState>('connecting');
  useEffect(() => {
    if (!enabled) return undefined;
    const updates = new LiveUpdates(setState);
    return () => updates.stop();
  }, [enabled]);
  return state;
}
