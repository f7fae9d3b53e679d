// A link to a folded result unfolds it, and printing unfolds everything.
function reveal(id) {
  const target = document.getElementById(id);
  if (!target) return;
  for (let node = target; node; node = node.parentElement) {
    if (node instanceof HTMLDetailsElement) node.open = true;
  }
  target.scrollIntoView();
}
addEventListener("hashchange", () => reveal(location.hash.slice(1)));
addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link && link.hash === location.hash) reveal(link.hash.slice(1));
});
reveal(location.hash.slice(1));

let folded = [];
addEventListener("beforeprint", () => {
  folded.push(...document.querySelectorAll("details:not([open])"));
  folded.forEach((node) => (node.open = true));
});
addEventListener("afterprint", () => {
  folded.forEach((node) => (node.open = false));
  folded = [];
});
