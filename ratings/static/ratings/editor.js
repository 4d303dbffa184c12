// Selects the line of a method file that a fault is on.
document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-line]");
  if (!button) return;
  const box = button.form.elements.source;
  const lines = box.value.split("\n");
  const at = Math.min(Number(button.dataset.line), lines.length) - 1;
  const start = lines.slice(0, at).reduce((sum, line) => sum + line.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start + lines[at].length);
  box.scrollTop = (box.scrollHeight * at) / lines.length - box.clientHeight / 3;
});
