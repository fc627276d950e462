import type { ReactNode } from "react";
import { SelectField, TextField } from "../ui/fields.tsx";
import { isoDay, PRESETS, parseDay, type Range, type RangeSearch } from "./range.ts";

interface RangeFieldsProps {
  range: Range;
  onChange: (change: RangeSearch) => void;
}

/** One field, or three for days of your own choice. The caller lays them out. */
export function RangeFields({ range, onChange }: RangeFieldsProps): ReactNode {
  const days = { from: isoDay(range.first), to: isoDay(range.last) };
  const dayField = (label: string, end: keyof typeof days): ReactNode => (
    <TextField
      label={label}
      type="date"
      defaultValue={days[end]}
      onChange={({ target: { value } }) => parseDay(value) && onChange({ [end]: value })}
    />
  );
  return (
    <>
      <SelectField
        label="Time"
        value={range.name}
        onChange={({ target: { value } }) =>
          onChange({ range: value, ...(value === "custom" ? days : { from: undefined, to: undefined }) })
        }
      >
        {Array.from(PRESETS, ([name, { label }]) => (
          <option key={name} value={name}>
            {label}
          </option>
        ))}
        <option value="custom">Choose days</option>
      </SelectField>
      {range.name === "custom" && (
        <>
          {dayField("From", "from")}
          {dayField("To", "to")}
        </>
      )}
    </>
  );
}
