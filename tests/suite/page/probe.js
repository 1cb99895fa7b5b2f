// Appended to a page under test, with a list of steps. It takes them as a reader would, and leaves
// what the reader would then see as JSON in the title.
function probe(steps) {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const isLit = (line) => getComputedStyle(line).backgroundColor !== "rgba(0, 0, 0, 0)";
  const isInSight = (line) => {
    const [inner, outer] = [line, line.closest(".listing")].map((it) => it.getBoundingClientRect());
    return inner.top >= outer.top && inner.top < outer.bottom;
  };
  const lit = (pane) => all(`#${pane} [data-s]`).filter(isLit);
  const text = (elements) => elements.map((it) => it.textContent).join("\n");
  const views = steps.map(([action, argument]) => {
    if (action === "click") {
      document.querySelector(argument).click();
    } else if (action === "focus") {
      document.querySelector(argument).focus();
    } else {
      document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: argument, bubbles: true }));
    }
    const [snobol, icon, rust] = ["snobol", "icon", "rust"].map(lit);
    return {
      snobol: text(snobol),
      icon: text(icon),
      rust: text(rust),
      in_sight: [snobol, icon, rust].every((lines) => lines.some(isInSight)),
      details: document.querySelector("#details").innerText,
      beads: all("figure.chosen .bead").map((bead) => {
        const { left, top } = bead.getBoundingClientRect();
        return { text: bead.textContent, left, top };
      }),
      source: text(all("#snobol [data-n]")),
      foreign_elements: all("b, img").length + all("script").length - 2,
    };
  });
  const json = JSON.stringify(views);
  document.title = json.replace(/[<>&\u00a0]|(?<= ) /g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
