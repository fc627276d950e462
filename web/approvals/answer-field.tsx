import type { ReactNode, SubmitEvent } from "react";
import { TextField } from "../ui/fields.tsx";

interface AnswerFieldProps {
  label: string;
  maxLength: number;
  required?: boolean;
  autoFocus?: boolean;
  onSubmit: (text: string) => void;
  /** The buttons, among them one that submits. */
  children: ReactNode;
}

export function AnswerField({ onSubmit, children, ...field }: AnswerFieldProps): ReactNode {
  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    onSubmit(String(new FormData(event.currentTarget).get("text")).trim());
  }

  return (
    <form onSubmit={submit} className="flex flex-wrap items-end gap-2">
      <div className="min-w-0 flex-1 basis-56">
        <TextField name="text" pattern={field.required ? ".*\\S.*" : undefined} {...field} />
      </div>
      <div className="flex h-10 items-center gap-2">{children}</div>
    </form>
  );
}
