// Completes a question's blanks from all of the site's values. Without it, the commonest are still offered.
for (const input of document.querySelectorAll("form[data-choices] input[list]")) {
  input.addEventListener("input", async () => {
    const typed = input.value;
    const response = await fetch(`${input.form.dataset.choices}?${new URLSearchParams({ blank: input.name, q: typed })}`);
    const values = response.ok ? await response.json() : [];
    if (input.value !== typed) return;
    // A browser hides an option unless its value or label holds what was typed, but 台南 must find 臺南.
    const label = (value) => (value.toLowerCase().includes(typed.toLowerCase()) ? "" : `${value} (${typed})`);
    input.list.replaceChildren(...values.map((value) => new Option(label(value), value)));
  });
}
