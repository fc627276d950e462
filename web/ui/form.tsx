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
  children?: ReactNode;
}

function blamedField(error: Error | null): string | null {
  return error instanceof RockpoolError ? error.param : null;
}

/** The API names a field by its JSON name, and a person knows it by its label. */
function inFormsWords(error: unknown, form: HTMLFormElement): unknown {
  if (!(error instanceof RockpoolError) || !error.param) return error;
  const field = form.elements.namedItem(error.param) as HTMLInputElement | null;
  const label = field?.labels?.[0]?.textContent;
  if (!label) return error;
  return RockpoolError.from({ ...error.detail, message: error.message.replace(`\`${error.param}\``, label) });
}

/** Runs an action and shows its refusal. Name each field as the API does, and the one at fault gets the focus. */
export function Form({
  submitLabel,
  variant = "primary",
  action,
  onClose,
  stayOpen,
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
        if (field instanceof HTMLElement) field.focus();
      },
    });
  }

  return (
    <form onSubmit={submit} className="space-y-4">
      <InvalidField value={blamedField(submission.error)}>{children}</InvalidField>
      <ErrorNotice error={submission.error} />
      <div className="flex justify-end gap-2 pt-1">
        {onClose && <Button onClick={onClose}>Cancel</Button>}
        <Button
          type="submit"
          variant={variant}
          size={onClose ? "medium" : "large"}
          busy={submission.isPending}
          className={onClose ? undefined : "w-full"}
        >
          {submitLabel}
        </Button>
      </div>
    </form>
  );
}
