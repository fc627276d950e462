import { useMutation } from "@tanstack/react-query";
import { createContext, type ReactNode, type SubmitEvent } from "react";
import { RockpoolError } from "../../src/errors.ts";
import { Button, type ButtonVariant } from "./button.tsx";
import { ErrorNotice } from "./notice.tsx";

/** Reads a field by its name. A field that is absent reads as empty. */
export type FormValues = (name: string) => string;

/** The name of the field that the last error blamed. */
export const InvalidField = createContext<string | null>(null);

interface FormProps {
  submitLabel: string;
  variant?: ButtonVariant;
  action: (values: FormValues) => Promise<unknown>;
  /** Called after the action succeeds, and by a Cancel button. Without it the form has one wide button. */
  onClose?: () => void;
  /** For a form whose action puts something else in its place. */
  stayOpen?: boolean;
  /** For a form that stays on its page: shown after the action succeeds, until the next edit. */
  doneText?: string;
  children?: ReactNode;
}

/** A list is one field, so a fault in `labels[2]` is a fault in `labels`. */
const LIST_INDEX = /\[(\d+)\]$/;

function blamedField(error: unknown): string | null {
  return error instanceof RockpoolError ? (error.param?.replace(LIST_INDEX, "") ?? null) : null;
}

/** Reads a field that holds a list, with its entries apart by commas or white space. */
export function wordsOf(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

/** A field in a closed disclosure cannot take the focus. */
function reveal(field: EventTarget): void {
  if (field instanceof Element) field.closest("details")?.setAttribute("open", "");
}

/** The API names a field by its JSON name, and a person knows it by its label. */
function inFormsWords(error: unknown, form: HTMLFormElement): unknown {
  if (!(error instanceof RockpoolError) || !error.param) return error;
  const field = form.elements.namedItem(blamedField(error) ?? "") as HTMLInputElement | null;
  const label = field?.labels?.[0]?.textContent;
  if (!label) return error;
  const index = LIST_INDEX.exec(error.param)?.[1];
  const words = index ? `${label}: entry ${Number(index) + 1}` : label;
  return RockpoolError.from({ ...error.detail, message: error.message.replace(`\`${error.param}\``, words) });
}

/** Runs an action and shows its refusal. Name each field as the API does, and the one at fault gets the focus. */
export function Form({
  submitLabel,
  variant = "primary",
  action,
  onClose,
  stayOpen,
  doneText,
  children,
}: FormProps): ReactNode {
  const submission = useMutation({
    mutationFn: async (form: HTMLFormElement): Promise<void> => {
      const data = new FormData(form);
      try {
        await action((name) => String(data.get(name) ?? ""));
      } catch (error) {
        throw inFormsWords(error, form);
      }
    },
  });

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    if (submission.isPending) return;
    const form = event.currentTarget;
    submission.mutate(form, {
      onSuccess: stayOpen ? undefined : () => onClose?.(),
      onError(error: Error): void {
        const field = form.elements.namedItem(blamedField(error) ?? "");
        if (!(field instanceof HTMLElement)) return;
        reveal(field);
        field.focus();
      },
    });
  }

  const isWide = !onClose && !doneText;
  return (
    <form
      onSubmit={submit}
      onInvalidCapture={({ target }) => reveal(target)}
      onChange={() => submission.isSuccess && submission.reset()}
      className="space-y-4"
    >
      <InvalidField value={blamedField(submission.error)}>{children}</InvalidField>
      <ErrorNotice error={submission.error} />
      <div className="flex items-center justify-end gap-2 pt-1">
        {doneText && (
          <p aria-live="polite" className="mr-1 text-muted">
            {submission.isSuccess && doneText}
          </p>
        )}
        {onClose && <Button onClick={onClose}>Cancel</Button>}
        <Button
          type="submit"
          variant={variant}
          size={isWide ? "large" : "medium"}
          busy={submission.isPending}
          className={isWide ? "w-full" : undefined}
        >
          {submitLabel}
        </Button>
      </div>
    </form>
  );
}
