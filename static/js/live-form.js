// For forms that htmx sends as the user types. All figures come from the server.

const form = document.getElementById("live-form");
const failure = document.getElementById("request-failed");
const saveState = document.getElementById("save-state");
const autosaves = "autosaves" in form.dataset;
const CONFLICT = 409;
const CAUSES = {
  0: "The server could not be reached.",
  403: "The page's security token had expired.",
  404: "Your account can no longer open this page.",
};

let edits = 0;
let editsSent = 0;
let unsaved = false;
let leaving = false;

function showSaveState(text) {
  if (saveState && saveState.textContent !== text) saveState.textContent = text;
}

function noteEdit() {
  edits += 1;
  leaving = false;
  unsaved = autosaves || "savesOnSubmit" in form.dataset;
  if (!autosaves) return;
  form.elements.sequence.value = Number(form.elements.sequence.value) + 1;
  showSaveState("Saving…");
}

// The server replaces only the messages, so the inputs are marked here.
function markFaultyFields() {
  for (const message of form.querySelectorAll(".error[data-field]")) {
    const input = document.getElementById(message.dataset.field);
    if (!input?.matches("input, textarea, select")) continue;
    const describedBy = new Set(input.getAttribute("aria-describedby")?.split(" ")).add(message.id);
    input.setAttribute("aria-describedby", [...describedBy].join(" "));
    input.setAttribute("aria-invalid", String(message.textContent !== ""));
  }
}

function showFailure(status) {
  failure.querySelector("[data-cause]").textContent = CAUSES[status] ?? `The server had a problem (${status}).`;
  failure.hidden = false;
  showSaveState("Not saved");
}

form.addEventListener("input", noteEdit);
// Another factor set has other rows, so the whole page is drawn again.
form.addEventListener("change", ({ target }) => "redraws" in target.dataset && form.submit());
form.addEventListener("submit", () => {
  leaving = true;
  // An autosave may still be waiting or on its way. The server must take it as older than this.
  if (autosaves) form.elements.sequence.value = Number(form.elements.sequence.value) + 1;
});
form.addEventListener("htmx:configRequest", ({ detail }) => {
  // htmx would follow the formaction of the button that was last pressed.
  detail.path = detail.elt.getAttribute(`hx-${detail.verb}`) ?? form.getAttribute(`hx-${detail.verb}`);
});
form.addEventListener("htmx:beforeRequest", (event) => {
  if (leaving && form.method === "post") event.preventDefault();
  editsSent = edits;
});
form.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
  // Off to sign in. The server has kept what was sent, so there is nothing to warn about.
  if (detail.xhr.getResponseHeader("HX-Redirect")) leaving = true;
});
form.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.xhr.status === CONFLICT) Object.assign(detail, { shouldSwap: true, isError: false });
});
form.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (!detail.successful) return;
  failure.hidden = true;
  markFaultyFields();
  if (detail.xhr.status === CONFLICT) return showSaveState("Not saved");
  if (autosaves && editsSent === edits) {
    unsaved = false;
    showSaveState("Draft saved");
  }
});
for (const name of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
  form.addEventListener(name, ({ detail }) => showFailure(detail.xhr.status));
}

const retry = () => form.dispatchEvent(new Event("retry"));
failure.querySelector("[data-retry]").addEventListener("click", retry);
window.addEventListener("online", () => failure.hidden || retry());
window.addEventListener("beforeunload", (event) => unsaved && !leaving && event.preventDefault());

// The server has not seen input that was kept through a sign-in, or typed before this script arrived.
const isEdited = (field) =>
  field.matches("input, textarea") &&
  (field.matches("[type=checkbox], [type=radio]") ? field.checked !== field.defaultChecked : field.value !== field.defaultValue);

window.addEventListener("load", () => {
  if (leaving || !("unsaved" in form.dataset || [...form.elements].some(isEdited))) return;
  noteEdit();
  retry();
});
