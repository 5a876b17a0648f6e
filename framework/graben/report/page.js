"use strict";

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "resetCameraLastSave3d"],
  toImageButtonOptions: { filename: "figure", scale: 2 },
};
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// A chart is parsed and drawn when it first comes into view, so that a large report opens at once.
const drawings = new Map();

function draw(chart) {
  if (!drawings.has(chart)) drawings.set(chart, read(chart.nextElementSibling).then((spec) => plot(chart, spec)));
  return drawings.get(chart);
}

async function read(script) {
  if (script.type === "application/json") return JSON.parse(script.textContent);
  const bytes = Uint8Array.from(atob(script.textContent), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

async function plot(chart, { data, layout }) {
  chart.widest = layout.width ?? Infinity;
  layout.width = Math.min(chart.widest, chart.clientWidth || 600);
  await Plotly.newPlot(chart, data, layout, CONFIG);
  chart.classList.add("drawn");
  resizing.observe(chart);
}

const resizing = new ResizeObserver((entries) => {
  for (const { target: chart } of entries) {
    const width = Math.min(chart.widest, chart.clientWidth);
    if (width && width !== chart.layout.width) requestAnimationFrame(() => Plotly.relayout(chart, { width }));
  }
});

const scrolling = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "200px" },
);
all(".chart").forEach((chart) => scrolling.observe(chart));

// Printing cannot wait for a drawing, so what is further down the page is drawn while the reader is idle.
function drawNext() {
  const chart = all(".chart").find((chart) => chart.checkVisibility() && !drawings.has(chart));
  if (chart) draw(chart).then(() => setTimeout(drawNext, 300));
}
setTimeout(drawNext, 3000);

function choose(family, label, from) {
  const top = from.getBoundingClientRect().top;
  for (const tabs of all(".tabs").filter((tabs) => tabs.dataset.family === family)) {
    const options = all("button, option", tabs.firstElementChild);
    const chosen = options.findIndex((option) => option.textContent === label);
    if (chosen < 0) continue;
    all(":scope > .panel", tabs).forEach((panel, index) => (panel.hidden = index !== chosen));
    if (options[0].tagName === "OPTION") options[chosen].selected = true;
    else options.forEach((button, index) => button.setAttribute("aria-pressed", index === chosen));
  }
  scrollBy(0, from.getBoundingClientRect().top - top); // panels further up may have changed height
}

for (const tabs of all(".tabs")) {
  const [choice, family] = [tabs.firstElementChild, tabs.dataset.family];
  all("button", choice).forEach((button) => (button.onclick = () => choose(family, button.textContent, tabs)));
  choice.onchange = ({ target }) => choose(family, target.selectedOptions[0].textContent, tabs);
}

for (const viewer of all(".viewer")) {
  const chart = viewer.querySelector(".chart");
  const boxes = all("input[data-key]", viewer);
  const slider = viewer.querySelector("input[type=range]");

  // A trace lists the keys of its toggles in `meta`, and shows while all of them are ticked.
  async function showTicked() {
    await draw(chart);
    const off = new Set(boxes.filter((box) => !box.checked).map((box) => box.dataset.key));
    const wanted = chart.data.map((trace) => !trace.meta.some((key) => off.has(key)));
    const changed = [...wanted.keys()].filter((index) => wanted[index] !== (chart.data[index].visible !== false));
    if (changed.length) await Plotly.restyle(chart, { visible: changed.map((index) => wanted[index]) }, changed);
  }

  // The wheel scrolls the page until the view is clicked.
  let zooming = false;
  chart.addEventListener("pointerdown", () => (zooming = true), true);
  chart.addEventListener("pointerleave", () => (zooming = false));
  chart.addEventListener("wheel", (event) => zooming || event.stopPropagation(), { capture: true, passive: true });

  for (const box of boxes) box.onchange = showTicked;
  for (const button of all("button[data-tick]", viewer)) {
    button.onclick = () => {
      all("input", button.closest("fieldset")).forEach((box) => (box.checked = button.dataset.tick === "all"));
      showTicked();
    };
  }
  for (const button of all("button[data-camera]", viewer)) {
    const camera = () => JSON.parse(button.dataset.camera);
    button.onclick = () => draw(chart).then(() => Plotly.relayout(chart, { "scene.camera": camera() }));
  }
  slider.oninput = async () => {
    const factor = JSON.parse(slider.dataset.factors)[slider.value];
    viewer.querySelector("output").textContent = `×${factor}`;
    await draw(chart);
    const { aspectratio, xaxis, zaxis } = chart.layout.scene;
    const span = ({ range }) => range[1] - range[0];
    await Plotly.relayout(chart, { "scene.aspectratio.z": (factor * aspectratio.x * span(zaxis)) / span(xaxis) });
  };
}
