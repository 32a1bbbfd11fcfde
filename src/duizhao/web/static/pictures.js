// A record's other pictures open in the place of the large one. Without this, they are plain links.
const thumbnails = document.querySelectorAll(".strip a");
for (const thumbnail of thumbnails) {
  thumbnail.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const large = document.querySelector(".picture .large");
    large.href = large.querySelector("img").src = thumbnail.href;
    for (const other of thumbnails) other.ariaCurrent = other === thumbnail ? "true" : null;
  });
}
