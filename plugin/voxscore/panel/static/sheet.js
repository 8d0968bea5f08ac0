// Shows a picture that the server drew, in the page's own colours.

import { fill, h } from "./dom.js";

export function picture(text, label) {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  if (!svg.hasAttribute("viewBox")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
  for (const name of ["width", "height"]) svg.removeAttribute(name);
  for (const part of svg.children) part.setAttribute("aria-hidden", "true");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", label);
  return svg;
}

export class Sheet {
  element = h(".sheet");
  #marked = {};

  /** The title is cut off, since the page has its own. */
  show(text) {
    const svg = picture(text, "Score");
    const top = Number(svg.querySelector(":scope > svg")?.getAttribute("y") ?? 0);
    const [, , width, height] = svg.getAttribute("viewBox").split(" ").map(Number);
    svg.setAttribute("viewBox", `0 ${top} ${width} ${height - top}`);
    svg.querySelectorAll(":scope > rect, :scope > text").forEach((part) => part.remove());
    const scrolled = this.element.scrollTop;
    fill(this.element, svg).scrollTop = scrolled;
    this.#marked = {};
  }

  /** A tied note has several heads. */
  heads(index) {
    return [...this.element.querySelectorAll(`#note-${index}, [id^="note-${index}-"]`)];
  }

  static indexOf(element) {
    const found = element.closest('[id^="note-"]');
    return found ? Number(found.id.split("-")[1]) : null;
  }

  /** Gives the class to one note alone, or with -1 to none, and brings that note into view. */
  mark(name, index) {
    if (this.#marked[name] === index) return;
    this.element.querySelectorAll(`.${name}`).forEach((head) => head.classList.remove(name));
    const heads = index < 0 ? [] : this.heads(index);
    heads.forEach((head) => head.classList.add(name));
    this.#marked[name] = index;
    if (!heads.length) return;
    const [note, frame] = [heads[0], this.element].map((element) => element.getBoundingClientRect());
    if (note.top < frame.top || note.bottom > frame.bottom) {
      this.element.scrollBy({ top: note.top - frame.top - frame.height / 3, behavior: "smooth" });
    }
  }
}
