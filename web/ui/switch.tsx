import { Switch as Radix } from "radix-ui";
import { type ReactNode, useId } from "react";

/** The children are its short, visible label. */
export function Switch({ children, ...rest }: Radix.SwitchProps): ReactNode {
  const id = useId();
  return (
    <label htmlFor={id} className="mr-2 flex items-center gap-2 text-[0.8125rem] text-muted">
      {children}
      <Radix.Root
        id={id}
        className="h-5 w-9 rounded-full bg-line-strong p-0.5 aria-checked:bg-accent"
        {...rest}
      >
        <Radix.Thumb className="block size-4 rounded-full bg-raised shadow-card data-[state=checked]:translate-x-4 motion-safe:transition-transform" />
      </Radix.Root>
    </label>
  );
}
