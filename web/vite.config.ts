import tailwindcss from "@tailwindcss/vite";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

const SHARED = /web.(api|ui).(?!tabs)|node_modules.(@tanstack|lucide-react|react-dom)/;

export default defineConfig({
  root: import.meta.dirname,
  plugins: [react(), tailwindcss()],
  build: {
    outDir: "../dist/web",
    emptyOutDir: true,
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    // The first versions with light-dark(). Its fallback cannot give one part of a page its own scheme.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    rolldownOptions: {
      output: {
        // Left alone, each shared component and icon becomes a tiny file that compresses badly.
        codeSplitting: {
          groups: [{ name: "shared", test: SHARED }],
        },
      },
    },
  },
});
