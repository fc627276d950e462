/** Running the daemon again cannot help, so a supervisor should not. It is `EX_NOPERM` of sysexits. */
export const EXIT_REVOKED = 77;
