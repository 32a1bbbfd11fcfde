// Zooms a record's picture and turns to its others in place. Without this script they are plain links.
const MOST_ZOOM = 8;
const DRAG_PIXELS = 5;

for (const player of document.querySelectorAll(".player :is(video, audio)")) {
  const failed = player.parentElement.querySelector(".failed");
  const report = () => { failed.textContent = player.error ? failed.dataset.text : ""; };
  player.addEventListener("error", report);
  report();
}

for (const figure of document.querySelectorAll(".picture")) {
  const [frame, large, image, tools] = [".frame", ".large", ".large img", ".tools"].map((part) => figure.querySelector(part));
  const thumbnails = [...figure.querySelectorAll(".strip a")];
  let shown = 0, zoom = 1, fitted = 0, dragged = 0;

  // The point of the picture that is under (x, y) stays there. By default that is the middle of the frame.
  function zoomTo(wanted, x, y) {
    const before = image.getBoundingClientRect(), box = frame.getBoundingClientRect();
    x ??= box.left + box.width / 2;
    y ??= box.top + box.height / 2;
    if (zoom === 1) fitted = before.width;
    zoom = image.naturalWidth ? Math.min(Math.max(wanted, 1), MOST_ZOOM) : 1;
    frame.classList.toggle("zoomed", zoom > 1);
    image.style.width = zoom > 1 ? `${fitted * zoom}px` : "";
    const after = image.getBoundingClientRect(), growth = after.width / before.width;
    frame.scrollBy(after.left + (x - before.left) * growth - x, after.top + (y - before.top) * growth - y);
    tools.querySelector('[data-zoom="-1"]').ariaDisabled = zoom === 1;
    tools.querySelector('[data-zoom="1"]').ariaDisabled = zoom === MOST_ZOOM;
  }

  function turnTo(number) {
    if (!thumbnails.length) return;
    shown = (number + thumbnails.length) % thumbnails.length;
    zoomTo(1);
    large.href = image.src = thumbnails[shown].href;
    thumbnails.forEach((thumbnail, place) => { thumbnail.ariaCurrent = place === shown ? "true" : null; });
    tools.querySelector("output").value = `${shown + 1} / ${thumbnails.length}`;
  }

  // A click with Ctrl or Shift still opens the link.
  function onPlainClick(link, act) {
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      act(event);
    });
  }

  thumbnails.forEach((thumbnail, place) => onPlainClick(thumbnail, () => turnTo(place)));
  onPlainClick(large, (event) => {
    const place = event.detail ? [event.clientX, event.clientY] : [];
    if (!event.detail || dragged < DRAG_PIXELS) zoomTo(zoom > 1 ? 1 : 2, ...place);
  });
  tools.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.turn) turnTo(shown + Number(dataset.turn));
    if (dataset.zoom) zoomTo(zoom * 2 ** Number(dataset.zoom));
  });
  figure.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const turn = zoom === 1 && { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, Escape: 1 / MOST_ZOOM }[event.key];
    if (turn) turnTo(shown + turn);
    if (factor) zoomTo(zoom * factor);
  });

  // A finger scrolls the frame by itself.
  large.draggable = false;
  large.addEventListener("pointerdown", () => { dragged = 0; });
  large.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || !event.buttons || zoom === 1) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    frame.scrollBy(-event.movementX, -event.movementY);
  });
  tools.hidden = false;
  zoomTo(1);
}
