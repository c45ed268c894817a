// A click on a point plays the video from there, and the point that is playing is marked.
const video = document.querySelector("video");
const list = document.querySelector("#points div");
const rows = [...list.querySelectorAll("tr[data-seconds]")];
const ROUNDING_SECONDS = 0.03;

for (const row of rows) {
  row.addEventListener("click", () => {
    video.currentTime = Number(row.dataset.seconds);
    // A pause before it has started rejects this, and is no fault.
    video.play().catch(() => {});
  });
}

video.addEventListener("timeupdate", () => {
  const now = video.currentTime + ROUNDING_SECONDS;
  const playing = rows.findLast((row) => Number(row.dataset.seconds) <= now);
  const marked = list.querySelector("[aria-current]");
  if (playing === marked) return;
  marked?.removeAttribute("aria-current");
  playing?.setAttribute("aria-current", "true");
  if (playing && !list.matches(":hover")) {
    list.scrollTop = playing.offsetTop - list.clientHeight / 2;
  }
});
