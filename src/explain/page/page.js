"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const listings = [...document.querySelectorAll(".listing")];
  const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity };

  // For each listing, the elements that belong to statements, from top to bottom.
  const owned = new Map(listings.map((it) => [it, [...it.querySelectorAll("[data-s]")]]));
  let chosen = null;
  // The element that the reader picked, which is where the arrow keys go on from.
  let cursor = null;

  // Scrolls only up and down, and only this pane.
  function reveal(pane, element, place) {
    if (!element) return;
    const outer = pane.getBoundingClientRect();
    const inner = element.getBoundingClientRect();
    if (inner.top < outer.top || inner.bottom > outer.top + pane.clientHeight) {
      pane.scrollTop += inner.top - outer.top - pane.clientHeight * place;
    }
  }

  // A pane that the reader picked in shows that element; each of the others shows its first.
  function choose(statement, picked) {
    const about = byId(`about-${statement}`);
    [chosen, cursor] = [statement, picked];
    for (const lit of document.querySelectorAll(".chosen")) lit.classList.remove("chosen");
    for (const shown of document.querySelectorAll("#details > :not([hidden])")) shown.hidden = true;
    (about ?? byId("overview")).hidden = false;
    byId("details").scrollTop = 0;
    if (!about) return;

    for (const [listing, elements] of owned) {
      const parts = elements.filter((it) => it.dataset.s === chosen);
      for (const part of parts) part.classList.add("chosen");
      reveal(listing, parts.includes(picked) ? picked : parts[0], 1 / 3);
    }
    const drawn = byId(`beads-${chosen}`) ? [chosen] : about.dataset.uses.split(" ");
    const figures = drawn.flatMap((it) => byId(`beads-${it}`) ?? []);
    for (const figure of figures) figure.classList.add("chosen");
    reveal(byId("patterns"), figures[0], 0);
  }

  // Goes so many statements down a listing, counting only the elements that pass a test.
  function move(listing, steps, passes = () => true) {
    const elements = steps > 0 ? owned.get(listing) : [...owned.get(listing)].reverse();
    const start = listing.contains(cursor) ? cursor : elements.find((it) => it.dataset.s === chosen);
    let [found, last, left] = [null, chosen, Math.abs(steps)];
    for (const element of elements.slice(elements.indexOf(start) + 1)) {
      if (element.dataset.s === last || !passes(element)) continue;
      [found, last] = [element, element.dataset.s];
      if (--left === 0) break;
    }
    if (found) choose(found.dataset.s, found);
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-s], [data-go]");
    if (!target) return;
    choose(target.dataset.s ?? target.dataset.go, target);
    // The button may just have been hidden, which would drop the focus.
    if (target.dataset.go) listings[0].focus({ preventScroll: true });
  });

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const focus = document.activeElement;
    if (event.key === "Escape") {
      choose(null, null);
    } else if (event.key === "n" || event.key === "p") {
      move(listings[0], event.key === "n" ? 1 : -1, (it) => it.matches(".note, .warning"));
    } else if (event.key in STEPS && !focus.closest(".panel")) {
      move(focus.closest(".listing") ?? listings[0], STEPS[event.key]);
    } else {
      return;
    }
    event.preventDefault();
  });

  // A link that ends in #line-12 opens with the statement on that line chosen.
  function followLink() {
    const number = /^#line-(\d+)$/.exec(location.hash)?.[1];
    const line = number && listings[0].querySelector(`[data-n="${number}"]`);
    const element = line && (line.closest("[data-s]") ?? line.querySelector("[data-s]"));
    if (element) choose(element.dataset.s, element);
  }
  window.addEventListener("hashchange", followLink);
  followLink();
})();
