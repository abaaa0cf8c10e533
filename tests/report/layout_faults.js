// Evaluated in a page: lists whatever is clipped, overlaps, or is too faint or small to read.
() => {
  const faults = [];
  const isShown = (element) => element.checkVisibility() && element.textContent.trim();
  const all = (root, selector) => [...root.querySelectorAll(selector)].filter(isShown);
  const sticksOut = (inner, outer) =>
    inner.left < outer.left - 1 || inner.right > outer.right + 1 ||
    inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;

  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");

  for (const figure of all(document, "figure")) {
    const title = figure.querySelector("figcaption").textContent;
    const labels = all(figure, "text, figcaption, li, summary");
    const boxes = labels.map((label) => label.getBoundingClientRect());
    const bars = [...figure.querySelectorAll(".chart rect")].map((r) => r.getBoundingClientRect());
    labels.forEach((label, i) => {
      const name = `${title}: "${label.textContent}"`;
      if (sticksOut(boxes[i], figure.getBoundingClientRect())) faults.push(`${name} is clipped`);
      if (boxes[i].height < 10) faults.push(`${name} is too small`);
      if ([...boxes.slice(0, i), ...bars].some((other) => overlap(boxes[i], other))) {
        faults.push(`${name} overlaps something`);
      }
    });
  }

  for (const element of all(document, "td, th, dd, dt, li, p, h1, h2, pre")) {
    if (element.scrollWidth > element.clientWidth + 1) {
      faults.push(`"${element.textContent}" overflows`);
    }
  }

  for (const cell of all(document, ".cards td")) {
    const isCard = getComputedStyle(cell.parentElement).display === "grid";
    if (isCard && parseFloat(getComputedStyle(cell).paddingLeft) > 0) {
      faults.push(`"${cell.textContent}" is out of line in its card`);
    }
  }

  // Paper cannot be scrolled.
  for (const table of matchMedia("print").matches ? all(document, ".table") : []) {
    if (table.scrollWidth > table.clientWidth + 1) faults.push("a table is wider than the paper");
  }

  // WCAG's contrast ratio, which should be at least 4.5 for text.
  const luminance = (colour) => {
    const [red, green, blue] = colour.match(/[\d.]+/g).map((channel) => {
      const share = channel / 255;
      return share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4;
    });
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const background = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? background(element.parentElement) : colour;
  };
  for (const element of all(document, "text, td, th, dd, dt, li, p, h1, h2, a, summary, footer")) {
    const style = getComputedStyle(element);
    const ratio = luminance(element.matches("text") ? style.fill : style.color) /
      luminance(background(element));
    if (Math.max(ratio, 1 / ratio) < 4.5) faults.push(`"${element.textContent}" is too faint`);
  }
  return faults;
}
