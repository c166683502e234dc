// The ledger's conveniences: selecting vouchers, and taking a suggested model. It works without them.

const chosen = document.getElementById("chosen");
const SELECTION = ["voucher", "all", "except", "shown"];

function showSelection() {
  const { all, shown } = chosen.elements;
  const boxes = [...chosen.querySelectorAll("tbody [name=voucher]")];
  const checked = boxes.filter((box) => box.checked).length;
  const elsewhere = Number(document.getElementById("elsewhere")?.dataset.count ?? 0);
  const count = all.checked ? Number(all.dataset.count) - elsewhere - (boxes.length - checked) : checked + elsewhere;
  shown.disabled = !all.checked;
  all.indeterminate = all.checked && count < Number(all.dataset.count);
  document.getElementById("selected").textContent = count.toLocaleString("en-US");
}

chosen?.addEventListener("change", ({ target }) => {
  if (target.name === "all") {
    document.getElementById("elsewhere")?.remove();
    for (const box of chosen.querySelectorAll("[name=voucher]")) box.checked = target.checked;
  }
  showSelection();
});
// After Back, the browser puts the boxes as they were.
if (chosen) window.addEventListener("pageshow", showSelection);

// Another page, or another order, keeps the selection.
chosen?.addEventListener("click", ({ target }) => {
  const link = target.closest(".pages a, thead a");
  if (!link) return;
  const address = new URL(link.href);
  const selection = new FormData(chosen);
  for (const name of SELECTION) {
    address.searchParams.delete(name);
    if (selection.has(name)) address.searchParams.set(name, selection.getAll(name).join("-"));
  }
  link.href = address;
});

document.getElementById("models")?.addEventListener("click", ({ target, currentTarget: list }) => {
  const choice = target.closest("button");
  if (!choice) return;
  const { elements } = choice.form;
  for (const [name, value] of Object.entries(choice.dataset)) elements[name].value = value;
  list.replaceChildren();
  elements.make_model.focus();
});
