// Whatever is too wide for the page scrolls by itself, so the keyboard must be able to reach it.

const WIDE = `div.math mjx-container, span.math, article pre, .cell_output div,
  .pst-scrollable-table-container`;

const observer = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    else target.removeAttribute("tabindex");
  }
});

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll(WIDE).forEach((element) => observer.observe(element));
});
