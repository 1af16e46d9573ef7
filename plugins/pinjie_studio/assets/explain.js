"use strict";
const speech = document.getElementById("speech");
const recorded = new Audio();
let stopAt = Infinity;

function playSpan({ start, end }) {
  recorded.pause();
  speech.currentTime = Number(start);
  stopAt = Number(end);
  speech.play().catch(() => {}); // a later click may cut it short
}

function follow() {
  if (speech.currentTime >= stopAt) speech.pause();
  for (const plot of document.querySelectorAll("svg")) {
    const { start, end, scale } = plot.dataset;
    const head = plot.querySelector(".playhead");
    const inside = !speech.paused && speech.currentTime >= start && speech.currentTime < end;
    head.style.visibility = inside ? "visible" : "hidden";
    if (inside) head.style.transform = `translateX(${(speech.currentTime - start) * scale}px)`;
  }
  if (speech.paused) stopAt = Infinity;
  else requestAnimationFrame(follow);
}
speech.addEventListener("play", follow);

for (const button of document.querySelectorAll("[data-phrase]")) {
  button.ariaLabel = "Play the phrase";
  button.onclick = () => playSpan(button.closest("section").querySelector("svg").dataset);
}

for (const button of document.querySelectorAll("[data-unit]")) {
  button.ariaLabel = "Play the unit as it was recorded";
  button.onclick = () => {
    speech.pause();
    recorded.src = document.getElementById(`unit-${button.dataset.unit}`).value;
    recorded.play().catch(() => {});
  };
}

for (const span of document.querySelectorAll("[data-position]")) {
  const rows = document.getElementById(`position-${span.dataset.position}`);
  span.onclick = () => playSpan(rows.dataset);
  for (const element of [span, rows]) {
    element.onpointerenter = () => [span, rows].forEach((each) => each.classList.add("lit"));
    element.onpointerleave = () => [span, rows].forEach((each) => each.classList.remove("lit"));
  }
}
