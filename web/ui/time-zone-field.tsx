import { type ComponentProps, type ReactNode, useId } from "react";
import { TextField } from "./fields.tsx";

export function browserTimeZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

export function TimeZoneField(props: Omit<ComponentProps<typeof TextField>, "label">): ReactNode {
  const zones = useId();
  return (
    <>
      <TextField label="Time zone" list={zones} required {...props} />
      <datalist id={zones}>
        {Intl.supportedValuesOf("timeZone").map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
    </>
  );
}
