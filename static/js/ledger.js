// The ledger's conveniences: selecting vouchers, and taking a suggested model. It works without them.

const chosen = document.getElementById("chosen");
const SELECTION = ["voucher", "all", "except", "shown"];

const cents = (element) => Math.round(Number(element?.dataset.amount ?? 0) * 100);
const sumOfCents = (elements) => elements.reduce((sum, element) => sum + cents(element), 0);

function showSelection() {
  const { all, shown } = chosen.elements;
  const elsewhere = document.getElementById("elsewhere");
  // With "all", the boxes that matter are those left out, and so are the vouchers on other pages.
  const named = [...chosen.querySelectorAll("tbody [name=voucher]")].filter((box) => box.checked !== all.checked);
  const namedCount = named.length + Number(elsewhere?.dataset.count ?? 0);
  const namedCents = sumOfCents([...named, elsewhere]);
  const count = all.checked ? Number(all.dataset.count) - namedCount : namedCount;
  const amount = (all.checked ? cents(all) - namedCents : namedCents) / 100;
  shown.disabled = !all.checked;
  all.indeterminate = all.checked && namedCount > 0;
  const dollars = { style: "currency", currency: "USD", trailingZeroDisplay: "stripIfInteger" };
  document.getElementById("selected").textContent = count.toLocaleString("en-US");
  document.getElementById("selected-amount").textContent = amount.toLocaleString("en-US", dollars);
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
