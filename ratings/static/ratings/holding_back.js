// Keeps the funds that an approver holds back while they page, search or read a fund.
// Each is always in the form: as a tick if its row is shown, or else as a code in the text field.
{
  const field = document.getElementById("hold-back");
  const boxes = [...document.querySelectorAll("[type=checkbox][name=hold_back]")];
  const key = field.dataset.keptAs;
  const chosen = () => [
    ...boxes.filter((box) => box.checked).map((box) => box.value),
    ...field.value.split(/[\s,;，；、]+/).filter(Boolean),
  ];

  window.addEventListener("pageshow", () => {
    const codes = new Set(JSON.parse(sessionStorage.getItem(key)) ?? chosen());
    for (const box of boxes) box.checked = codes.delete(box.value);
    field.value = [...codes].join(" ");
  });
  for (const input of [field, ...boxes]) {
    input.addEventListener("input", () => sessionStorage.setItem(key, JSON.stringify(chosen())));
  }
}
