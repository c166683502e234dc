// Issuing from the waiting list: an amount follows its device, and the total follows the amounts.

const form = document.getElementById("issue");
const dollars = { style: "currency", currency: "USD", trailingZeroDisplay: "stripIfInteger" };

function showTotal() {
  const amounts = [...form.querySelectorAll("tbody input")].map((box) => Number(box.value.replace(/[$,\s]/g, "")) || 0);
  const total = amounts.reduce((sum, amount) => sum + amount, 0);
  document.getElementById("total").textContent = total.toLocaleString("en-US", dollars);
}

form.addEventListener("input", ({ target }) => {
  const cap = target.dataset.amounts && JSON.parse(target.dataset.amounts)[target.value];
  if (cap) target.closest("tr").querySelector("input").value = cap;
  showTotal();
});
window.addEventListener("pageshow", showTotal);

document.getElementById("payer")?.addEventListener("change", ({ currentTarget }) => currentTarget.submit());
