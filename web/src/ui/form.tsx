import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef, useState, type ReactNode, type SyntheticEvent } from 'react';
import { ApiError } from '../api/client.js';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { useFeedback, type Question } from './feedback.js';
import type { Binding } from './fields.js';
import { Notice } from './states.js';

export interface Form<Values> {
  values: Values;
  set: (changes: Partial<Values>) => void;
  /** The props of the control for one value. Name values as the API names its fields, to get their errors. */
  bind: <Name extends keyof Values & string>(name: Name) => Binding<Values[Name]>;
  onSubmit: (event: SyntheticEvent) => void;
  busy: boolean;
  /** What went wrong, unless the fields say it all. */
  error: string | undefined;
}

interface FormOptions<Values> {
  initial: Values;
  ask?: (values: Values) => Question | undefined;
  submit: (values: Values) => Promise<unknown>;
}

export function useForm<Values extends object>({ initial, ask, submit }: FormOptions<Values>): Form<Values> {
  const [values, setValues] = useState(initial);
  const { confirm } = useFeedback();
  const { mutate, reset, isPending, error } = useMutation({ mutationFn: submit, gcTime: 0 });
  const errors = error instanceof ApiError ? error.errors : [];
  const nameOf = ({ field }: { field: string }): string => field.replace(/[[.].*/, '');
  const explained = errors.length > 0 && errors.every((each) => nameOf(each) in values);
  const element = useRef<HTMLFormElement>(null);
  useEffect(() => {
    if (error && element.current) revealError(element.current);
  }, [error]);

  const set = (changes: Partial<Values>): void => {
    if (error) reset();
    setValues((old) => ({ ...old, ...changes }));
  };
  const start = async (): Promise<void> => {
    const question = ask?.(values);
    if (!question || (await confirm(question))) mutate(values);
  };
  return {
    values,
    set,
    bind: (name) => ({
      name,
      value: values[name],
      onChange: (value) => set({ [name]: value } as unknown as Partial<Values>),
      error: errors.find((each) => nameOf(each) === name)?.message,
    }),
    onSubmit: (event) => {
      event.preventDefault();
      element.current = event.currentTarget.closest('form');
      if (!isPending) void start();
    },
    busy: isPending,
    error: explained ? undefined : error?.message,
  };
}

/** On a small screen, the field at fault may be far from the button that was pressed. */
function revealError(form: HTMLFormElement): void {
  form.querySelector<HTMLElement>('[aria-invalid=true]')?.focus({ preventScroll: true });
  const alert = form.querySelector('[role=alert]');
  if (alert) (alert.closest('.field') ?? alert).scrollIntoView({ block: 'center' });
}

interface FormDialogProps {
  title: string;
  form: Pick<Form<unknown>, 'onSubmit' | 'busy' | 'error'>;
  submitLabel: string;
  onClose: () => void;
  children: ReactNode;
}

export function FormDialog({ title, form, submitLabel, onClose, children }: FormDialogProps): ReactNode {
  return (
    <Dialog title={title} onClose={onClose}>
      <form onSubmit={form.onSubmit}>
        <div className="dialog-body">
          {children}
          {form.error && <Notice tone="bad">{form.error}</Notice>}
        </div>
        <footer className="dialog-footer">
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" look="primary" busy={form.busy}>
            {submitLabel}
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}
