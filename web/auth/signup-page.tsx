import { Link, useSearch } from "@tanstack/react-router";
import type { ReactNode } from "react";
import { LIMITS } from "../../src/limits.ts";
import { api } from "../api/client.ts";
import { TextField } from "../ui/fields.tsx";
import { Form, type FormValues } from "../ui/form.tsx";
import { AuthLayout } from "./auth-layout.tsx";
import { useEnter } from "./use-enter.ts";

export function SignupPage(): ReactNode {
  const { next } = useSearch({ from: "/signup" });
  const enter = useEnter(next);

  async function signUp(values: FormValues): Promise<void> {
    const body = { email: values("email"), password: values("password"), name: values("name") };
    await enter(await api.call("POST /auth/signup", { body }));
  }

  return (
    <AuthLayout
      title="Create your account"
      alternative={
        <>
          Already have one?{" "}
          <Link to="/login" search={{ next }} className="link">
            Sign in
          </Link>
        </>
      }
    >
      <Form submitLabel="Sign up" action={signUp}>
        <TextField label="Email" name="email" type="email" autoComplete="username" required autoFocus />
        <TextField
          label="Password"
          name="password"
          type="password"
          autoComplete="new-password"
          hint={`At least ${LIMITS.passwordMinCharacters} characters.`}
          minLength={LIMITS.passwordMinCharacters}
          required
        />
        <TextField label="Name (optional)" name="name" autoComplete="name" />
      </Form>
    </AuthLayout>
  );
}
