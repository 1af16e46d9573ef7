// The link that imports a voice into Legado, as text, as a button and as a QR code.

import { $ } from "./dom.js";

const MODULE_PIXELS = 8;

/** Android hands a link of Legado's own scheme to the app, which then fetches the rule from `link`. */
export function showLink(link) {
  $("link").textContent = link;
  $("open-app").href = `legado://import/httpTTS?src=${encodeURIComponent(link)}`;
}

function drawCode(rows) {
  const canvas = $("code");
  canvas.width = canvas.height = rows.length * MODULE_PIXELS;
  const pen = canvas.getContext("2d");
  rows.forEach((row, y) =>
    row.forEach((dark, x) => {
      pen.fillStyle = dark ? "#000" : "#fff";
      pen.fillRect(x * MODULE_PIXELS, y * MODULE_PIXELS, MODULE_PIXELS, MODULE_PIXELS);
    }),
  );
}

/** `choices` has a {link, code} for each address at which a phone may reach the server. */
export function showImport(choices) {
  const choose = () => {
    const { link, code } = choices[$("address").selectedIndex];
    showLink(link);
    drawCode(code);
  };
  $("legado").hidden = false;
  $("unreachable").hidden = choices.length > 0;
  $("import").hidden = choices.length === 0;
  $("addresses").hidden = choices.length < 2;
  $("address").replaceChildren(...choices.map(({ link }) => new Option(new URL(link).host)));
  $("address").onchange = choose;
  if (choices.length) choose();
}
