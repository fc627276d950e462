import type { ChangeEvent, ReactNode } from "react";
import { RockpoolError } from "../../src/errors.ts";
import { FieldGrid, SelectField, TextField } from "../ui/fields.tsx";
import { ServerMessage } from "../ui/notice.tsx";
import { TimeZoneField } from "../ui/time-zone-field.tsx";
import { cronOf, REPEATS, type Repeat, type Timing } from "./timing.ts";

const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTH_DAYS = Array.from({ length: 31 }, (_, index) => index + 1);
const SHORTEST_MONTH = 28;

interface TimingFieldsProps {
  timing: Timing;
  onChange: (timing: Timing) => void;
  /** The preview's refusal. It is shown under the field that it blames. */
  fault: Error | null;
}

export function TimingFields({ timing, onChange, fault }: TimingFieldsProps): ReactNode {
  const { repeat } = timing;
  const bound = (name: keyof Timing) => ({
    value: timing[name],
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLSelectElement>): void =>
      onChange({ ...timing, [name]: target.value }),
  });
  const faultIn = (param: string) =>
    fault instanceof RockpoolError &&
    fault.param === param && {
      "aria-invalid": true,
      below: (
        <div role="alert" className="text-xs/5 text-danger wrap-anywhere">
          <ServerMessage text={fault.message.replace(`\`${param}\``, "This")} />
        </div>
      ),
    };

  return (
    <FieldGrid>
      <SelectField
        label="Repeat"
        name="repeat"
        value={repeat}
        // An expression begins as the preset that was on show.
        onChange={({ target }) =>
          onChange({ ...timing, repeat: target.value as Repeat, cron: cronOf(timing) || timing.cron })
        }
      >
        {Object.entries(REPEATS).map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </SelectField>
      {repeat === "weekly" && (
        <SelectField label="Day" name="weekday" {...bound("weekday")}>
          {WEEKDAYS.map((name, index) => (
            <option key={name} value={index}>
              {name}
            </option>
          ))}
        </SelectField>
      )}
      {repeat === "monthly" && (
        <SelectField
          label="Day"
          name="day"
          hint={Number(timing.day) > SHORTEST_MONTH && "A month without this day is passed over."}
          {...bound("day")}
        >
          {MONTH_DAYS.map((day) => (
            <option key={day}>{day}</option>
          ))}
        </SelectField>
      )}
      {["daily", "weekdays", "weekly", "monthly"].includes(repeat) && (
        <TextField label="Time" name="time" type="time" required {...bound("time")} />
      )}
      {repeat === "cron" && (
        <TextField
          label="Cron expression"
          name="cron"
          placeholder="0 9 * * 1-5"
          hint="Minute, hour, day, month, weekday."
          code
          required
          {...bound("cron")}
          {...faultIn("cron")}
        />
      )}
      {repeat === "once" && (
        <TextField label="Date and time" name="run_at" type="datetime-local" required {...bound("moment")} />
      )}
      <TimeZoneField name="timezone" {...bound("timezone")} {...faultIn("timezone")} />
    </FieldGrid>
  );
}
