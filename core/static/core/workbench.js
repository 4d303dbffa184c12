// The little behaviour that pages share. It hangs on data attributes: no inline script is allowed.
function showMenu(open) {
  if (open === document.body.classList.contains("menu-open")) return;
  const toggle = document.querySelector("[data-toggle-menu]");
  document.body.classList.toggle("menu-open", open);
  toggle.setAttribute("aria-expanded", open);
  (open ? document.querySelector(".side nav a") : toggle).focus({ preventScroll: true });
}

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();

  const toggle = event.target.closest("[data-toggle-menu]");
  if (toggle) showMenu(!document.body.classList.contains("menu-open"));
  else if (!event.target.closest(".side")) showMenu(false);

  const all = event.target.closest("[data-check-all]");
  if (all) {
    for (const box of document.getElementsByName(all.dataset.checkAll)) box.checked = all.checked;
  }
});

const side = document.querySelector(".side");
const current = side?.querySelector("[aria-current]");
if (current) side.scrollTop = current.offsetTop + 3 * current.offsetHeight - side.clientHeight;

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") showMenu(false);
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

// The server does nothing twice, but the browser would drop the first answer, with a new token
// or session in it.
const DOUBLE_CLICK_MS = 1500;
let lastSent = { form: null, at: 0 };
document.addEventListener("submit", (event) => {
  if (event.target.method !== "post" || event.defaultPrevented) return;
  const again = lastSent.form === event.target && event.timeStamp - lastSent.at < DOUBLE_CLICK_MS;
  if (again) event.preventDefault();
  else lastSent = { form: event.target, at: event.timeStamp };
});
