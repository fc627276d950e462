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

/** Runs an action and shows its refusal. Name each field as the API does, and the one at fault gets the focus. */
export function Form({
  submitLabel,
  variant = "primary",
  action,
  onClose,
  stayOpen,
  children,
}: FormProps): ReactNode {
  const submission = useMutation({ mutationFn: action });

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    if (submission.isPending) return;
    const form = event.currentTarget;
    const data = new FormData(form);
    submission.mutate((name) => String(data.get(name) ?? ""), {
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
