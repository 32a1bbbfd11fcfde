// Conveniences for every page. Each form also works without them.
document.documentElement.classList.add("scripted");

// A file is sent as soon as it is dropped or chosen.
function watchDrop(form) {
  const input = form.querySelector("input[type=file]");
  const status = form.querySelector("[role=status]");

  function send() {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const tooLarge = size > Number(form.dataset.limit);
    status.textContent = tooLarge ? form.dataset.tooLarge : form.dataset.sending;
    if (input.files.length && !tooLarge) form.requestSubmit();
  }

  input.addEventListener("change", send);
  form.addEventListener("dragover", () => form.classList.add("over"));
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("drop", (event) => {
    form.classList.remove("over");
    if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
      status.textContent = form.dataset.folder;
    } else if (event.dataTransfer.files.length) {
      input.files = event.dataTransfer.files;
      send();
    }
  });
}

// Reading a large file takes a while, so a form that has been sent shows that it is working.
function showWorking({ defaultPrevented, target: form, submitter }) {
  if (defaultPrevented || form.querySelector(".working")) return;

  const bar = Object.assign(document.createElement("progress"), { className: "working" });
  bar.ariaLabel = document.body.dataset.working;
  if (submitter) submitter.after(bar);
  else form.append(bar);
}

// The page is loaded again when the job that it waits for has finished.
async function follow(box) {
  const bar = box.querySelector("progress");
  const stage = box.querySelector("[role=status]");
  try {
    const job = await (await fetch(box.dataset.job)).json();
    if (job.finished) return location.reload();

    if (stage.textContent !== job.stage) stage.textContent = job.stage;
    if (job.total) Object.assign(bar, { max: job.total, value: job.done });
    else bar.removeAttribute("value");
  } catch {
    stage.textContent = document.body.dataset.lost;
  }
  setTimeout(follow, 400, box);
}

addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("form.drop").forEach(watchDrop);
  document.querySelectorAll("[data-job]").forEach(follow);
});

addEventListener("submit", showWorking);
addEventListener("pageshow", () => document.querySelector(".working")?.remove());

// A file that misses its target must not replace the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
