// Runs before the first paint, so a chosen theme never flashes. It is a file because inline scripts are refused.
try {
  document.documentElement.dataset.theme = localStorage.getItem("rockpool.theme") ?? "system";
} catch {
  // Storage is blocked, so the system's theme stands.
}
