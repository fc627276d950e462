import { type LucideIcon, Monitor, Moon, Sun } from "lucide-react";
import { type ReactNode, useSyncExternalStore } from "react";
import { IconButton } from "../ui/button.tsx";
import { writeStored } from "../ui/storage.ts";

const THEMES: { theme: string; label: string; icon: LucideIcon }[] = [
  { theme: "system", label: "System theme", icon: Monitor },
  { theme: "light", label: "Light theme", icon: Sun },
  { theme: "dark", label: "Dark theme", icon: Moon },
];

/** The root's attribute is the one record of the theme. `public/theme.js` sets it first. */
const root: HTMLElement = document.documentElement;

function onThemeChange(listener: () => void): () => void {
  const observer = new MutationObserver(listener);
  observer.observe(root, { attributeFilter: ["data-theme"] });
  return () => observer.disconnect();
}

function choose(theme: string): void {
  root.dataset.theme = theme;
  writeStored("localStorage", "theme", theme);
}

export function ThemePicker(): ReactNode {
  const current = useSyncExternalStore(onThemeChange, () => root.dataset.theme ?? "system");
  return (
    <div className="inline-flex rounded-[0.625rem] border p-0.5">
      {THEMES.map(({ theme, label, icon }) => (
        <IconButton
          key={theme}
          label={label}
          icon={icon}
          aria-pressed={theme === current}
          onClick={() => choose(theme)}
          className="h-7 grow aria-pressed:bg-wash aria-pressed:text-ink"
        />
      ))}
    </div>
  );
}
