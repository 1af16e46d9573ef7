// A slider for each cost of the chosen voice.

import { $, element } from "./dom.js";
import { words } from "./words.js";
import { keep, work } from "./work.js";

const SECTIONS = ["target_costs", "join_costs"];
const MAX_WEIGHT = 1000;

let voice = null;
let sliders = []; // {cost, input, output, row} for each of its costs

export function showCosts(name, costs) {
  voice = name;
  sliders = costs.map(slider);
  const groups = SECTIONS.flatMap((section) => {
    const rows = sliders.filter(({ cost }) => cost.section === section).map(({ row }) => row);
    return rows.length ? element("fieldset", {}, element("legend", {}, words[section]), ...rows) : [];
  });
  $("weights").replaceChildren(...groups);
  $("help").textContent = "";
  showWeights();
}

/** The weights that are not the voice's own. One that is kept for a cost which the voice has lost is left out. */
export function movedWeights() {
  const kept = work.weights[voice] ?? {};
  return Object.fromEntries(sliders.filter(({ cost }) => cost.key in kept).map(({ cost }) => [cost.key, kept[cost.key]]));
}

export function resetWeights() {
  sliders[0].input.focus(); // the button is about to be disabled
  keepWeights({});
}

function keepWeights(moved) {
  keep({ weights: { ...work.weights, [voice]: moved } });
}

function slider(cost) {
  const max = Math.min(MAX_WEIGHT, Math.max(5, Math.ceil(cost.weight * 2)));
  const input = element("input", { type: "range", min: 0, max, step: 0.05, ariaLabel: cost.name });
  const output = element("output", { ariaHidden: "true" });
  const row = element("label", { className: "weight", title: words.help(cost) }, element("span", {}, cost.name), input, output);
  input.value = cost.weight;
  const own = input.value; // the nearest step stands for the voice's own weight
  input.oninput = () => {
    const moved = { ...movedWeights(), [cost.key]: input.valueAsNumber };
    if (input.value === own) delete moved[cost.key];
    keepWeights(moved);
  };
  input.onfocus = row.onpointerenter = () => ($("help").textContent = row.title);
  return { cost, input, output, row };
}

function showWeights() {
  const moved = movedWeights();
  for (const { cost, input, output, row } of sliders) {
    const weight = moved[cost.key] ?? cost.weight;
    input.value = weight;
    output.value = Number(weight.toFixed(2));
    row.classList.toggle("moved", cost.key in moved);
  }
  $("reset").disabled = !Object.keys(moved).length;
}

addEventListener("work", showWeights);
