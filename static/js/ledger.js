// The ledger's conveniences: ticking every voucher, and taking a suggested model. It works without them.

document.getElementById("chosen")?.addEventListener("change", ({ target, currentTarget: form }) => {
  if (target.name !== "all") return (form.elements.all.checked = false);
  for (const box of form.querySelectorAll("[name=voucher]")) box.checked = target.checked;
});

document.getElementById("models")?.addEventListener("click", ({ target, currentTarget: list }) => {
  const choice = target.closest("button");
  if (!choice) return;
  const { elements } = choice.form;
  for (const [name, value] of Object.entries(choice.dataset)) elements[name].value = value;
  list.replaceChildren();
  elements.make_model.focus();
});
