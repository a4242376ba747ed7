// Which view is open. It is in the address, so that Back and reloading work.

import { $ } from "./dom.js";

const links = [...document.querySelectorAll("nav a")];
export const isWide = matchMedia("(min-width: 960px)"); // as in page.css: the settings are then always in sight

export function openView(name) {
  history.pushState(null, "", `#${name}`);
  show();
}

function show() {
  const asked = links.find((link) => link.hash === location.hash) ?? links[0];
  const open = asked.hash === "#adjust" && isWide.matches ? links[0] : asked;
  for (const link of links) link.setAttribute("aria-current", link === open && "page");
  document.body.dataset.view = open.hash.slice(1);
  scrollTo(0, 0);
}

export function startViews() {
  $("nav").addEventListener("click", (event) => {
    const link = event.target.closest("a");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    openView(link.hash.slice(1));
  });
  addEventListener("popstate", show);
  isWide.addEventListener("change", show);
  show();
}
