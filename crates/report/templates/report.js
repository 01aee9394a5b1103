// Without scripts, every panel is shown in turn.
for (const controls of document.querySelectorAll(".controls")) {
  const select = controls.querySelector("select");
  const panels = controls.parentElement.querySelectorAll(":scope > .panel");
  const buttons = controls.querySelectorAll("button");
  const target = (button) => select.selectedIndex + Number(button.dataset.step);
  const show = () => {
    panels.forEach((panel, i) => (panel.hidden = i !== select.selectedIndex));
    buttons.forEach((button) => (button.disabled = !panels[target(button)]));
  };
  select.addEventListener("change", show);
  for (const button of buttons) {
    button.addEventListener("click", () => {
      select.selectedIndex = target(button);
      show();
    });
  }
  controls.hidden = false;
  show();
}
