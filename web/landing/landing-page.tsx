import { Link } from "@tanstack/react-router";
import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { seemsSignedIn } from "../auth/sign-in-state.ts";
import { Main, SkipLink } from "../shell/skip-link.tsx";
import { ThemePicker } from "../shell/theme-picker.tsx";
import { buttonClasses } from "../ui/button.tsx";
import { Contours } from "../ui/contours.tsx";
import { Logo } from "../ui/logo.tsx";
import { DocumentTitle } from "../ui/page.tsx";
import { Features, Limits, Steps } from "./sections.tsx";
import { TurnDiagram } from "./turn-diagram.tsx";

const COLUMN = "mx-auto max-w-6xl px-5 sm:px-8";

function Hero({ signedIn }: { signedIn: boolean }): ReactNode {
  return (
    <section className="deep relative isolate overflow-hidden">
      <Contours className="top-1/2 -right-96 w-[68rem] -translate-y-1/2 max-lg:top-full lg:right-auto lg:left-[calc(50%-12rem)]" />
      <div
        className={`${COLUMN} grid items-center gap-12 pt-28 pb-16 lg:grid-cols-[1fr_24rem] lg:pt-40 lg:pb-28`}
      >
        <div>
          <h1 className="text-[2.5rem]/[1.08] font-semibold tracking-[-0.035em] sm:text-6xl/[1.05]">
            Your agents, <span className="block text-accent">on your machines.</span>
          </h1>
          <p className="mt-6 max-w-lg text-lg text-muted">
            Rockpool is a hosted control plane for AI agents. Paste one line on a VPS or a Raspberry Pi, pick
            an agent such as OpenClaw, and talk to it in the browser or from any OpenAI client.
          </p>
          <Link to={signedIn ? "/chat" : "/signup"} className={`${buttonClasses("primary", "large")} mt-9`}>
            {signedIn ? "Go to chat" : "Get started"}
            <ArrowRight className="size-4" />
          </Link>
        </div>
        <TurnDiagram />
      </div>
    </section>
  );
}

export function LandingPage(): ReactNode {
  const signedIn = seemsSignedIn();
  return (
    <>
      <DocumentTitle>Your agents, on your machines</DocumentTitle>
      <SkipLink />
      <header
        className={`${COLUMN} absolute inset-x-0 top-0 z-10 flex h-18 items-center justify-between text-ink scheme-dark`}
      >
        <Logo />
        <nav aria-label="Account" className="flex gap-1.5">
          {signedIn ? (
            <Link to="/chat" className={buttonClasses("primary")}>
              Open Rockpool
            </Link>
          ) : (
            <>
              <Link to="/login" className={buttonClasses("ghost")}>
                Sign in
              </Link>
              <Link to="/signup" className={buttonClasses("primary")}>
                Sign up
              </Link>
            </>
          )}
        </nav>
      </header>
      <Main>
        <Hero signedIn={signedIn} />
        <div className={`${COLUMN} space-y-16 py-16 sm:space-y-24 sm:py-24`}>
          <Features />
          <Steps />
          <Limits />
        </div>
      </Main>
      <footer className="border-t">
        <div className={`${COLUMN} flex flex-wrap items-center gap-x-6 gap-y-3 py-6 text-muted`}>
          <p className="mr-auto">Rockpool is open source, under the MIT licence.</p>
          <a href="/openapi.json" className="link">
            OpenAPI document
          </a>
          <ThemePicker />
        </div>
      </footer>
    </>
  );
}
