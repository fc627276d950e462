/** `wrangler.toml` bundles these as text. */
declare module "*.sh" {
  const text: string;
  export default text;
}
