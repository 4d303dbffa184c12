// The little behaviour that pages share. It hangs on data attributes: no inline script is allowed.
document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();

  const toggle = event.target.closest("[data-toggle-menu]");
  if (toggle) toggle.setAttribute("aria-expanded", document.body.classList.toggle("menu-open"));
  else if (!event.target.closest(".side")) document.body.classList.remove("menu-open");

  const all = event.target.closest("[data-check-all]");
  if (all) {
    for (const box of document.getElementsByName(all.dataset.checkAll)) box.checked = all.checked;
  }
});

document.addEventListener("keydown", (event) => {
  if (event.target.closest("input, textarea, select") || event.ctrlKey || event.metaKey) return;
  const target = document.querySelector(`[data-shortcut="${CSS.escape(event.key)}"]`);
  if (target) {
    event.preventDefault();
    target.focus();
  }
});

// A progress box polls its own page; once the page no longer holds the box, the work is done.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const polling = detail.target.hasAttribute("data-reload-when-gone");
  if (polling && detail.xhr.status < 500 && !detail.serverResponse.includes("data-reload-when-gone")) {
    detail.shouldSwap = false;
    window.location.reload();
  }
});
