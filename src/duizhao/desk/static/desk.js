// Conveniences for every page. Each form also works without them.
document.documentElement.classList.add("scripted");

// The most files, and bytes, that one request carries when a folder of media is sent.
const BATCH = { files: 100, bytes: 64 << 20 };

// Every file in a dropped folder, named by its path, since a folder's name may say that its files are private.
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [new File([file], entry.fullPath.slice(1))];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return found;
    for (const inner of entries) found.push(...(await filesIn(inner)));
  }
}

function batchesOf(files, limit) {
  const batches = [];
  let size = Infinity;
  for (const file of files) {
    size += file.size;
    if (size > Math.min(BATCH.bytes, limit / 2) || batches.at(-1).length === BATCH.files) {
      batches.push([]);
      size = file.size;
    }
    batches.at(-1).push(file);
  }
  return batches;
}

async function sendBatches(form, batches, status) {
  const total = batches.flat().length;
  let sent = 0;
  let taken = 0;
  let next;
  for (const batch of batches) {
    status.textContent = `${form.dataset.sending} ${sent} / ${total}`;
    const body = new FormData();
    body.append("secret", form.elements.secret.value);
    body.append("batch", "on");
    for (const file of batch) body.append("files", file);

    const response = await fetch(form.action, { method: "POST", body });
    if (!response.ok || response.redirected) {
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      status.textContent = page.querySelector("[role=alert]")?.textContent ?? document.body.dataset.lost;
      return;
    }
    const answer = await response.json();
    [sent, taken, next] = [sent + batch.length, taken + answer.count, answer.next];
  }
  if (taken) location.assign(next);
  else status.textContent = form.dataset.batches;
}

// Files are sent as soon as they are dropped or chosen.
function watchDrop(form) {
  const input = form.elements.files;
  const status = form.querySelector("[role=status]");
  const limit = Number(form.dataset.limit);

  async function send(files) {
    const batches = "batches" in form.dataset ? batchesOf(files, limit) : [files];
    const tooLarge = batches.some((batch) => batch.reduce((sum, file) => sum + file.size, 0) > limit);
    status.textContent = tooLarge ? form.dataset.tooLarge : files.length ? form.dataset.sending : "";
    if (tooLarge || !files.length) return;
    if (batches.length > 1) return sendBatches(form, batches, status);

    const chosen = new DataTransfer();
    for (const file of files) chosen.items.add(file);
    input.files = chosen.files;
    form.requestSubmit();
  }

  const fail = () => (status.textContent = form.dataset.unreadable);
  form.addEventListener("change", ({ target }) => {
    send([...target.files].map((file) => new File([file], file.webkitRelativePath || file.name))).catch(fail);
  });
  form.addEventListener("dragover", () => form.classList.add("over"));
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("drop", (event) => {
    form.classList.remove("over");
    const dropped = [...event.dataTransfer.items].filter((item) => item.kind === "file").map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry) : [item.getAsFile()];
    });
    Promise.all(dropped).then((files) => send(files.flat())).catch(fail);
  });
}

// A link to something that is folded away unfolds it.
function unfold(id) {
  const target = document.getElementById(decodeURIComponent(id));
  target?.closest("details")?.setAttribute("open", "");
  target?.scrollIntoView();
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
  unfold(location.hash.slice(1));
});

addEventListener("submit", showWorking);
addEventListener("pageshow", () => document.querySelector(".working")?.remove());

// A file that misses its target must not replace the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
