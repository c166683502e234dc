// The import page: shows the upload's progress, and refuses an oversized file before sending it.

const form = document.getElementById("import-form");
const progress = document.getElementById("import-progress");
const bar = progress.querySelector("progress");
const label = progress.querySelector("span");
const failure = document.getElementById("request-failed");

function fail(cause) {
  progress.hidden = true;
  failure.querySelector("[data-cause]").textContent = cause;
  failure.hidden = false;
}

// A browser reports no change when the corrected file has the same name, so the box is emptied first.
form.elements.file.addEventListener("click", ({ target }) => (target.value = ""));
form.elements.file.addEventListener("change", () => form.dispatchEvent(new Event("chosen")));

form.addEventListener("htmx:beforeRequest", (event) => {
  failure.hidden = true;
  if (form.elements.file.files[0]?.size > Number(form.dataset.mostBytes)) {
    fail(form.dataset.tooBig);
    return event.preventDefault();
  }
  label.textContent = "Uploading…";
  bar.value = 0;
  progress.hidden = false;
});

form.addEventListener("htmx:xhr:progress", ({ detail }) => {
  if (detail.lengthComputable && detail.loaded < detail.total) {
    bar.value = detail.loaded / detail.total;
  } else {
    label.textContent = "Reading the file…";
    bar.removeAttribute("value");
  }
});

form.addEventListener("htmx:afterOnLoad", () => (progress.hidden = true));
form.addEventListener("htmx:responseError", ({ detail }) => {
  fail(`The server could not take it (${detail.xhr.status}).`);
});
for (const name of ["htmx:sendError", "htmx:timeout"]) {
  form.addEventListener(name, () => {
    fail("It could not be sent. If you have changed the file since choosing it, choose it again.");
  });
}
failure.querySelector("[data-retry]").addEventListener("click", () => form.requestSubmit());

// On a slow connection, a file can be chosen before this script arrives. After Back, it is one that was sent already.
window.addEventListener("pageshow", ({ persisted }) => {
  if (persisted || performance.getEntriesByType("navigation")[0]?.type === "back_forward") form.reset();
  if (form.elements.file.files.length) form.dispatchEvent(new Event("chosen"));
});
