"use strict";

const RUN_UP_SECONDS = 0.08; // before a bar that is clicked, so that an early first note is whole

const audio = document.querySelector("audio");
const speed = document.getElementById("speed");
const printButton = document.getElementById("print");
const cursor = document.createElementNS(document.getElementById("glyphs").namespaceURI, "line");
cursor.id = "cursor";
cursor.setAttribute("y2", "100%");

const bars = Array.from(document.querySelectorAll(".bar"), (element) => {
  const marks = element.dataset.marks.split(" ").map((mark) => {
    const [time, x] = mark.split(",").map(Number);
    return { time, x };
  });
  return { element, marks, start: marks[0].time };
});
let playingBar = null;

function barAt(time) {
  const begun = bars.filter((bar) => bar.start - RUN_UP_SECONDS <= time + 0.01);
  return begun[begun.length - 1] || bars[0];
}

function xAt(marks, time) {
  const next = marks.findIndex((mark) => mark.time > time);
  if (next === -1) return marks[marks.length - 1].x;
  if (next === 0) return marks[0].x;
  const before = marks[next - 1];
  const after = marks[next];
  return before.x + ((after.x - before.x) * (time - before.time)) / (after.time - before.time);
}

function isInView(line) {
  const box = line.getBoundingClientRect();
  return box.bottom > 0 && box.top < window.innerHeight;
}

function moveTo(bar) {
  const line = bar.element.parentNode;
  const lineBefore = playingBar && playingBar.element.parentNode;
  if (playingBar) playingBar.element.classList.remove("playing");
  bar.element.classList.add("playing");
  line.append(cursor);
  playingBar = bar;
  // A reader who has scrolled away, such as to the charts, is left there.
  if (line !== lineBefore && (!lineBefore || isInView(lineBefore))) {
    line.scrollIntoView({ block: "center", behavior: "smooth" });
  }
}

function showCursor() {
  const bar = barAt(audio.currentTime);
  if (bar !== playingBar) moveTo(bar);
  const x = xAt(bar.marks, audio.currentTime);
  cursor.setAttribute("x1", x);
  cursor.setAttribute("x2", x);
}

function follow() {
  showCursor();
  if (!audio.paused) requestAnimationFrame(follow);
}

function playFrom(bar) {
  audio.currentTime = Math.max(0, bar.start - RUN_UP_SECONDS);
  audio.play();
}

function setSpeed() {
  audio.defaultPlaybackRate = Number(speed.value);
  audio.playbackRate = Number(speed.value);
}

for (const bar of bars) {
  bar.element.addEventListener("click", () => playFrom(bar));
  bar.element.addEventListener("keydown", (event) => {
    if (event.key === "Enter") playFrom(bar);
  });
}
audio.addEventListener("play", follow);
audio.addEventListener("seeked", showCursor);
speed.addEventListener("change", setSpeed);
printButton.addEventListener("click", () => window.print());
setSpeed();
speed.hidden = false;
printButton.hidden = false;
