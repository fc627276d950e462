import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import { type ReactNode, useState } from "react";
import { IconButton } from "./button.tsx";
import { classes } from "./classes.ts";

interface ModalProps extends Radix.DialogContentProps {
  onClose: () => void;
}

/** Open while it is mounted, so it survives the button that opened it. */
function Modal({ onClose, ...content }: ModalProps): ReactNode {
  const [opener] = useState<Element | null>(() => document.activeElement);

  function restoreFocus(event: Event): void {
    event.preventDefault();
    // The page behind may have put the focus somewhere better already.
    if (document.activeElement !== document.body) return;
    (opener instanceof HTMLElement && opener.isConnected ? opener : document.querySelector("main"))?.focus();
  }

  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        {/* Radix's own overlay injects a style element, which the content security policy refuses. */}
        <div className="pointer-events-auto fixed inset-0 z-40 flex bg-scrim">
          <Radix.Content onCloseAutoFocus={restoreFocus} {...content} />
        </div>
      </Radix.Portal>
    </Radix.Root>
  );
}

interface DialogProps {
  title: string;
  description: ReactNode;
  onClose: () => void;
  children: ReactNode;
}

export function Dialog({ title, description, onClose, children }: DialogProps): ReactNode {
  return (
    <Modal
      onClose={onClose}
      // A stray click must not throw away a half-filled form, or a secret that is shown once.
      onInteractOutside={(event) => event.preventDefault()}
      className="relative m-auto max-h-[calc(100dvh-1.5rem)] w-[min(34rem,100vw-1.5rem)] overflow-y-auto rounded-2xl border bg-raised p-5 shadow-float outline-none motion-safe:animate-rise sm:p-6"
    >
      <Radix.Title className="pr-8 text-lg font-semibold tracking-tight wrap-anywhere">{title}</Radix.Title>
      <Radix.Description className="mt-1 mb-5 text-pretty text-muted wrap-anywhere">
        {description}
      </Radix.Description>
      {children}
      <IconButton label="Close" icon={X} onClick={onClose} className="absolute top-4 right-4" />
    </Modal>
  );
}

interface DrawerProps {
  title: string;
  className: string;
  onClose: () => void;
  children: ReactNode;
}

/** A side column, on a screen too narrow to show it all the time. */
export function Drawer({ title, className, onClose, children }: DrawerProps): ReactNode {
  return (
    <Modal
      onClose={onClose}
      aria-describedby={undefined}
      className={classes("relative flex w-76 max-w-[88vw] flex-col shadow-float outline-none", className)}
    >
      <Radix.Title className="sr-only">{title}</Radix.Title>
      <IconButton label="Close" icon={X} onClick={onClose} className="absolute top-3 right-3" />
      {children}
    </Modal>
  );
}
