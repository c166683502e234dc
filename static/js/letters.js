// Shows that a PDF is being printed, and when it is done. Without this, the form downloads it all the same.

const form = document.getElementById("letters");
const progress = document.querySelector("#printing progress");
const status = document.getElementById("printing-status");

function show(text, isWorking = false) {
  status.textContent = text;
  progress.hidden = !isWorking;
  for (const button of form.querySelectorAll("button")) button.disabled = isWorking;
}

function save(pdf, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(pdf), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

form.addEventListener("submit", async (event) => {
  const button = event.submitter;
  if (!button?.hasAttribute("data-prints")) return;
  event.preventDefault();
  const body = new FormData(form, button);
  show("Printing. A hundred letters take several seconds.", true);
  const response = await fetch(form.action, { method: "POST", body }).catch(() => null);
  if (response?.headers.get("Content-Type") === "application/pdf") {
    save(await response.blob(), button.value === "labels" ? "labels.pdf" : "letters.pdf");
    show("Done. The PDF is in your downloads, and each history notes it.");
  } else if (!response || response.status >= 500) {
    show("The PDF could not be printed just now. Try again in a minute.");
  } else {
    // The answer is a page, such as the one for signing in again.
    show("");
    button.removeAttribute("data-prints");
    form.requestSubmit(button);
  }
});
