import type { ReactNode } from "react";
import { ErrorNotice } from "./notice.tsx";

function Skeleton(): ReactNode {
  return (
    <div role="status" className="relative space-y-2 motion-safe:animate-pulse">
      <span className="sr-only">Loading</span>
      <div className="h-14 rounded-xl bg-wash" />
      <div className="h-14 rounded-xl bg-wash opacity-60" />
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch: () => Promise<unknown> };
  children: (data: Data) => ReactNode;
}

/** A query's loading and error states. Data that has loaded stays up when a later refetch fails. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  if (query.data !== undefined) return children(query.data);
  if (!query.error) return <Skeleton />;
  return (
    <ErrorNotice
      error={query.error}
      action={
        <button type="button" className="link" onClick={() => query.refetch()}>
          Try again
        </button>
      }
    />
  );
}
