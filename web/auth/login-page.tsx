import { Link, useSearch } from "@tanstack/react-router";
import type { ReactNode } from "react";
import { api } from "../api/client.ts";
import { TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { AuthLayout } from "./auth-layout.tsx";
import { useEnter } from "./use-enter.ts";

export function LoginPage(): ReactNode {
  const { next } = useSearch({ from: "/login" });
  const enter = useEnter(next);

  async function signIn(values: FormValues): Promise<void> {
    const body = { email: values("email"), password: values("password") };
    await enter(await api.call("POST /auth/login", { body }));
  }

  return (
    <AuthLayout
      title="Welcome back"
      alternative={
        <>
          New to Rockpool?{" "}
          <Link to="/signup" search={{ next }} className="link">
            Sign up
          </Link>
        </>
      }
    >
      <Form submitLabel="Sign in" action={signIn}>
        <TextField label="Email" name="email" type="email" autoComplete="username" required autoFocus />
        <TextField
          label="Password"
          name="password"
          type="password"
          autoComplete="current-password"
          required
        />
      </Form>
    </AuthLayout>
  );
}
