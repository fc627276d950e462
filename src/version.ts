/** The release. `package.json` carries the same number, and a test keeps them equal. */
export const VERSION = "0.1.0";
