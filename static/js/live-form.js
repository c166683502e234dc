// For forms that htmx sends as the user types. All figures come from the server.

const form = document.getElementById("live-form");
const failure = document.getElementById("request-failed");
const saveState = document.getElementById("save-state");
const autosaves = "autosaves" in form.dataset;
const CONFLICT = 409;
// A draft is saved this long after the last keystroke, and at least this often while the typing goes on.
const PAUSE_MS = 900;
const LONGEST_MS = 5000;
const CAUSES = {
  0: "The server could not be reached.",
  403: "The page's security token had expired.",
  404: "Your account can no longer open this page.",
};

let edits = 0;
let editsSent = 0;
let unsaved = false;
let leaving = false;
let saveIsDue = false;
let isSaving = false;
let pauseTimer, longestTimer, afterSaving;

const retry = () => form.dispatchEvent(new Event("retry"));

function save() {
  clearTimeout(pauseTimer);
  longestTimer = clearTimeout(longestTimer);
  saveIsDue = true;
  retry();
}

// Unlike htmx's, this request outlives the page.
function saveOnLeaving() {
  if (!autosaves || !unsaved || leaving) return;
  const body = new URLSearchParams(new FormData(form));
  fetch(form.getAttribute("hx-post"), { method: "POST", body, keepalive: true, headers: { "HX-Request": "true" } }).catch(save);
}

function showSaveState(text) {
  if (saveState && saveState.textContent !== text) saveState.textContent = text;
}

function noteEdit() {
  edits += 1;
  afterSaving = null;
  leaving = false;
  unsaved = autosaves || "savesOnSubmit" in form.dataset;
  if (!autosaves) return;
  form.elements.sequence.value = Number(form.elements.sequence.value) + 1;
  showSaveState("Saving…");
  clearTimeout(pauseTimer);
  pauseTimer = setTimeout(save, PAUSE_MS);
  longestTimer ??= setTimeout(save, LONGEST_MS);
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
  afterSaving = null;
}

form.addEventListener("input", noteEdit);
form.addEventListener("submit", (event) => {
  // Enter in a calculator's box. Loading the page again would lose the user's place.
  if (event.submitter && "recalculates" in event.submitter.dataset) {
    event.preventDefault();
    return retry();
  }
  leaving = true;
  // An autosave may still be waiting or on its way. The server must take it as older than this.
  if (autosaves) form.elements.sequence.value = Number(form.elements.sequence.value) + 1;
});
form.addEventListener("htmx:configRequest", ({ detail }) => {
  // htmx would follow the formaction of the button that was last pressed.
  detail.path = detail.elt.getAttribute(`hx-${detail.verb}`) ?? form.getAttribute(`hx-${detail.verb}`);
  if (!autosaves) return;
  [isSaving, saveIsDue] = [saveIsDue, false];
  if (!isSaving) detail.parameters.recalculate = "yes";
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
  // New boxes would lack what was typed meanwhile. The request for that typing draws them instead.
  if (detail.xhr.getResponseHeader("HX-Retarget") && edits !== editsSent) detail.shouldSwap = false;
});
form.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (!detail.successful) return;
  markFaultyFields();
  if (autosaves && !isSaving) return;
  failure.hidden = true;
  if (detail.xhr.status === CONFLICT) {
    afterSaving = null;
    return showSaveState("Not saved");
  }
  if (autosaves && editsSent === edits) {
    unsaved = false;
    showSaveState("Draft saved");
    afterSaving?.();
  }
});
for (const name of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
  form.addEventListener(name, ({ detail }) => showFailure(detail.xhr.status));
}

failure.querySelector("[data-retry]").addEventListener("click", save);
window.addEventListener("online", () => failure.hidden || save());

// A link waits for the save, so that the next page has it and a refusal is seen.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]:not([href^='#'], [target])");
  const hasFailed = saveState?.textContent === "Not saved";
  if (!link || !autosaves || !unsaved || hasFailed || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  afterSaving = () => location.assign(link.href);
  save();
});
document.addEventListener("visibilitychange", () => document.hidden && saveOnLeaving());
window.addEventListener("beforeunload", (event) => {
  saveOnLeaving();
  if (unsaved && !leaving) event.preventDefault();
});

// The server has not seen input that was kept through a sign-in, or typed before this script arrived.
const isEdited = (field) =>
  field.matches("input, textarea") &&
  (field.matches("[type=checkbox], [type=radio]") ? field.checked !== field.defaultChecked : field.value !== field.defaultValue);

window.addEventListener("load", () => {
  if (leaving || !("unsaved" in form.dataset || [...form.elements].some(isEdited))) return;
  noteEdit();
  save();
});
