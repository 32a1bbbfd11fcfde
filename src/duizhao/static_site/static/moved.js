// On the 404 page: an IRI whose key could not be a file's name leads on to the page under its stand-in.
"use strict";
{
  const data = document.getElementById("moved"), root = data.dataset.root;
  const path = decodeURIComponent(location.pathname.slice(root.length)), moved = JSON.parse(data.textContent);
  const found = [path, path.replace(/\/$/, "")].find((spelling) => Object.hasOwn(moved, spelling));
  if (found) location.replace(root + moved[found]);
}
