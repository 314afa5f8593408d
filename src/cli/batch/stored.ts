import { isId } from '../../database/ids.js';
import { badInput } from '../exit.js';
import type { Session } from '../remote/session.js';

/** The id of the list or template that an option names. */
export async function idOf(
  session: Session,
  kind: 'list' | 'template',
  name: string | undefined,
): Promise<string | undefined> {
  if (name === undefined || isId(name.trim())) return name?.trim();
  const { data } = await session.call<{ data: { id: string; name: string }[] }>((client, request) =>
    client[`${kind}s`].list({ limit: 1000 }, request),
  );
  const [found, ...others] = data.filter((each) => each.name.toLowerCase() === name.toLowerCase());
  if (!found) throw badInput(`There is no ${kind} named "${name}".`);
  if (others.length > 0)
    throw badInput(
      `Several ${kind}s are named "${name}". Give one's id: ${[found, ...others].map(({ id }) => id).join(', ')}.`,
    );
  return found.id;
}
