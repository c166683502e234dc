// Conveniences for every page. The site works without them.

// Signing in again in another tab renews the CSRF cookie. Sending its current value keeps this page usable.
function renewCsrfToken(form) {
  const name = `${document.body.dataset.csrfCookie}=`;
  const cookie = document.cookie.split("; ").find((entry) => entry.startsWith(name));
  const field = form.elements?.csrfmiddlewaretoken;
  if (cookie && field) field.value = cookie.slice(name.length);
  return field?.value;
}

document.addEventListener("htmx:configRequest", ({ detail }) => {
  const token = renewCsrfToken(detail.elt.closest("form") ?? detail.elt);
  if (token) detail.parameters.csrfmiddlewaretoken = token;
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  renewCsrfToken(form);
  // A double click sends the form once. The pause ends, in case the user stops the page loading.
  if (form.dataset.sending) return event.preventDefault();
  form.dataset.sending = "yes";
  setTimeout(() => delete form.dataset.sending, 3000);
});

document.addEventListener("click", async ({ target }) => {
  if (!target.dataset?.copy) return;
  const field = document.getElementById(target.dataset.copy);
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    target.textContent = "Copied";
  } catch {
    target.textContent = "Press Ctrl+C";
  }
});

// After Back, a filter's boxes must say what the figures under them are of.
window.addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  for (const form of document.forms) {
    if (form.method === "get" && form.id !== "live-form") form.reset();
  }
});

// An open menu closes on Escape, or on a click anywhere else.
function closeMenus(but) {
  for (const menu of document.querySelectorAll(".menu[open], .account[open]")) menu.open = menu.contains(but);
}
document.addEventListener("click", ({ target }) => closeMenus(target));
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  target.closest(".menu[open], .account[open]")?.querySelector("summary").focus();
  closeMenus(null);
});
