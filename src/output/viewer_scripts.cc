#include <glofrac/output/viewer.h>

namespace glofrac::output {

const char *const readout_script = R"js(
const readout = document.getElementById("readout");
let cursor = null;

function clearReadout() {
  cursor?.mark.remove();
  cursor = null;
  readout.textContent = "";
}

// A picture says which point its top left corner is, how long a pixel is, and which pixels the body takes.
function frameOf(stage) {
  const group = stage.querySelector("[data-frame]");
  if (!group)
    return null;
  const [x, y, pixel] = group.dataset.frame.split(" ").map(Number);
  const [left, top, width, height] = (group.dataset.box ?? "62 32 394 310").split(" ").map(Number);
  return {group, x, y, pixel, left, top, width, height, axes: group.dataset.axes ?? "xy"};
}

function readAt(frame, column, row) {
  clearReadout();
  const margin = 6;
  if (Math.abs(column - frame.left - frame.width / 2) > frame.width / 2 + margin ||
      Math.abs(row - frame.top - frame.height / 2) > frame.height / 2 + margin)
    return;
  const mark = document.createElementNS(frame.group.namespaceURI, "path");
  mark.setAttribute("d", `M${column - 9} ${row}h18m-9 -9v18`);
  mark.style.cssText = "stroke: #c000c0; stroke-width: 1.5; pointer-events: none";
  frame.group.ownerSVGElement.append(mark);
  cursor = {mark, column, row};
  const decimals = Math.min(20, Math.max(0, Math.ceil(-Math.log10(frame.pixel))));
  readout.textContent = `${frame.axes[0]} = ${(frame.x + frame.pixel * column).toFixed(decimals)}, ` +
                        `${frame.axes[1]} = ${(frame.y - frame.pixel * row).toFixed(decimals)}`;
}

for (const stage of document.querySelectorAll(".readable")) {
  stage.tabIndex = 0;
  stage.setAttribute("role", "group");
  stage.setAttribute("aria-label", "A picture, in which the arrow keys read off coordinates");
  const follow = event => {
    const frame = frameOf(stage);
    if (!frame)
      return;
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(frame.group.getScreenCTM().inverse());
    readAt(frame, point.x, point.y);
  };
  // A finger leaves as soon as it is lifted, so what it has tapped stays until it taps elsewhere.
  stage.addEventListener("pointermove", event => event.pointerType === "touch" || follow(event));
  stage.addEventListener("pointerleave", event => event.pointerType === "touch" || clearReadout());
  stage.addEventListener("click", follow);
  stage.addEventListener("blur", clearReadout);
  stage.addEventListener("keydown", event => {
    if (event.key === "Escape")
      return clearReadout();
    const direction = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    const frame = frameOf(stage);
    if (!direction || !frame || event.altKey || event.metaKey)
      return;
    event.preventDefault();
    const stride = event.shiftKey ? 1 : 10;
    const moved = (from, start, length, sense) =>
        cursor ? Math.min(start + length, Math.max(start, from + stride * sense)) : start + length / 2;
    readAt(frame, moved(cursor?.column, frame.left, frame.width, direction[0]),
           moved(cursor?.row, frame.top, frame.height, direction[1]));
  });
}
document.addEventListener("pointerdown", event => event.target.closest(".readable") || clearReadout());
window.addEventListener("pageshow", clearReadout);
)js";

const char *const slider_script = R"js(
const [slider, crack, stress, outline] = ["slider", "crack", "stress", "outline"].map(id => document.getElementById(id));
const pictures = [...document.querySelectorAll("template.picture")];
const markers = [...document.querySelectorAll("#curve .marker")];
const showSurface = outline && solidView(crack, JSON.parse(outline.content.textContent));

function showStep() {
  const picture = pictures[slider?.value ?? 0];
  if (!picture)
    return;
  clearReadout();
  const [ofCrack, ofStress] = picture.content.cloneNode(true).children;
  if (showSurface)
    showSurface(JSON.parse(ofCrack.textContent));
  else
    crack?.replaceChildren(...ofCrack.children);
  stress.replaceChildren(...ofStress.children);
  for (const marker of markers)
    marker.classList.toggle("shown", marker.dataset.step === picture.dataset.step);
  document.getElementById("step").textContent = picture.dataset.caption;
  slider?.setAttribute("aria-valuetext", picture.dataset.caption);
}

// The step is kept in the page's entry of the browser's history, so that Back returns to it.
function rememberStep() {
  history.replaceState({step: pictures[slider.value].dataset.step}, "");
}

function goTo(position) {
  slider.value = position;
  showStep();
  rememberStep();
}

const positionOf = step => pictures.findIndex(picture => picture.dataset.step === step);
if (slider) {
  slider.addEventListener("input", showStep);
  slider.addEventListener("change", rememberStep);
  document.getElementById("earlier").addEventListener("click", () => goTo(slider.valueAsNumber - 1));
  document.getElementById("later").addEventListener("click", () => goTo(slider.valueAsNumber + 1));
  // A marker is too small for a finger, so the nearest one counts.
  document.getElementById("curve")?.addEventListener("click", event => {
    const distance = marker => {
      const box = marker.getBoundingClientRect();
      return Math.hypot(box.x + box.width / 2 - event.clientX, box.y + box.height / 2 - event.clientY);
    };
    if (markers.length > 0)
      goTo(positionOf(markers.reduce((a, b) => distance(b) < distance(a) ? b : a).dataset.step));
  });
  if (positionOf(history.state?.step) >= 0)
    slider.value = positionOf(history.state.step);
}
showStep();
)js";

} // namespace glofrac::output
